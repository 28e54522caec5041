#include "solver/anderson_history.h"

#include <algorithm>
#include <array>

#include "aapdlp/error.h"

namespace aapdlp {
namespace {

/// Loops over all columns take this many entries at a time, which then stay in the nearest cache.
constexpr std::size_t block = 1024;

template <class Real>
Real dot(const Real* a, const Real* b, std::size_t count) {
  // Four runs at once, so that no sum waits for the one before.
  const std::size_t run = count / 4;
  Real first = 0;
  Real second = 0;
  Real third = 0;
  Real fourth = 0;
#pragma omp simd reduction(+ : first, second, third, fourth)
  for (std::size_t i = 0; i < run; ++i) {
    first += a[i] * b[i];
    second += a[run + i] * b[run + i];
    third += a[2 * run + i] * b[2 * run + i];
    fourth += a[3 * run + i] * b[3 * run + i];
  }
  for (std::size_t i = 4 * run; i < count; ++i) first += a[i] * b[i];
  return (first + second) + (third + fourth);
}

}  // namespace

template <class Real>
AndersonHistory<Real>::AndersonHistory(const Comm& comm, std::size_t memory, std::size_t length)
    : comm_(comm), length_(length), columns_(memory) {
  sums_.reserve((memory + 1) * (memory + 1));
}

template <class Real>
typename AndersonHistory<Real>::Column& AndersonHistory<Real>::append() {
  if (size_ == columns_.size()) remove(0);
  ++stale_;
  Column& column = columns_[size_++];
  column.move.resize(length_);
  column.change.resize(length_);
  return column;
}

template <class Real>
void AndersonHistory<Real>::remove(std::size_t column) {
  if (column >= size_ - stale_) --stale_;
  std::rotate(columns_.begin() + column, columns_.begin() + column + 1, columns_.begin() + size_);
  --size_;
  const auto source = [&](std::size_t i) { return i < column ? i : i + 1; };
  for (std::size_t i = 0; i < size_; ++i) {
    for (std::size_t j = 0; j < size_; ++j) gram_(i, j) = gram_(source(i), source(j));
  }
}

template <class Real>
double AndersonHistory<Real>::update(std::span<const double> residual,
                                     std::span<const double> metric) {
  // A row of sums for each new column, and a last one for the residual.
  const std::size_t known = size_ - stale_;
  const std::size_t width = size_ + 1;
  sums_.assign((stale_ + 1) * width, 0);
  std::array<Real, block> weights{};
  std::array<Real, block> target{};
  std::array<Real, block> weighted{};
  weights.fill(1);
  for (std::size_t first = 0; first < length_; first += block) {
    const std::size_t count = std::min(block, length_ - first);
    if (!metric.empty()) std::copy_n(metric.data() + first, count, weights.begin());
    std::copy_n(residual.data() + first, count, target.begin());
    for (std::size_t j = known; j <= size_; ++j) {
      const Real* values = j < size_ ? columns_[j].change.data() + first : target.data();
      for (std::size_t i = 0; i < count; ++i) weighted[i] = weights[i] * values[i];
      double* row = &sums_[(j - known) * width];
      for (std::size_t i = 0; i < j; ++i) {
        row[i] += dot(columns_[i].change.data() + first, weighted.data(), count);
      }
      row[j] += dot(values, weighted.data(), count);
    }
  }
  comm_.allreduce(sums_, Reduce::sum);
  for (std::size_t j = known; j < size_; ++j) {
    for (std::size_t i = 0; i <= j; ++i) gram_(i, j) = gram_(j, i) = sums_[(j - known) * width + i];
  }
  std::copy_n(sums_.end() - width, size_, products_.begin());
  stale_ = 0;
  return sums_.back();
}

template <class Real>
bool AndersonHistory<Real>::solve(double absolute, double relative,
                                  SmallVector& coefficients) const {
  coefficients = products_;
  return size_ > 0 && solve_regularised(gram_, size_, absolute, relative, coefficients);
}

template <class Real>
double AndersonHistory<Real>::reduction(const SmallVector& coefficients) const {
  double sum = 0;
  for (std::size_t i = 0; i < size_; ++i) {
    double row = 0;
    for (std::size_t j = 0; j < size_; ++j) row += gram_(i, j) * coefficients[j];
    sum += coefficients[i] * (2 * products_[i] - row);
  }
  return sum;
}

template <class Real>
void AndersonHistory<Real>::subtract(Values Column::*part, const SmallVector& coefficients,
                                     std::span<double> target) const {
  for (std::size_t first = 0; first < length_; first += block) {
    const std::size_t end = std::min(first + block, length_);
    for (std::size_t j = 0; j < size_; ++j) {
      const Values& values = columns_[j].*part;
      const double coefficient = coefficients[j];
      for (std::size_t i = first; i < end; ++i) target[i] -= coefficient * values[i];
    }
  }
}

template <class Real>
void AndersonHistory<Real>::exchange_state(Archive& archive, const std::string& name,
                                           const MethodContext& context) {
  auto size = static_cast<std::int64_t>(size_);
  auto stale = static_cast<std::int64_t>(stale_);
  std::vector<double> gram;
  for (std::size_t i = 0; i < size_ * size_; ++i) gram.push_back(gram_(i / size_, i % size_));
  archive.value(name + "/columns", size);
  archive.value(name + "/columns_not_in_gram", stale);
  archive.value(name + "/gram", gram);
  if (stale < 0 || stale > size || size > std::ssize(columns_) || std::ssize(gram) != size * size) {
    throw Error("the checkpoint's Anderson history does not fit its options");
  }
  size_ = size;
  stale_ = stale;
  for (std::size_t i = 0; i < gram.size(); ++i) gram_(i / size_, i % size_) = gram[i];

  std::vector<double> values;
  for (std::size_t j = 0; j < size_; ++j) {
    for (const auto& [label, part] :
         {std::pair("/move_", &Column::move), std::pair("/change_", &Column::change)}) {
      Values& stored = columns_[j].*part;
      stored.resize(length_);
      values.assign(stored.begin(), stored.end());
      context.exchange(archive, name + label + std::to_string(j), values);
      std::ranges::transform(values, stored.begin(), [](double v) { return static_cast<Real>(v); });
    }
  }
}

template class AndersonHistory<float>;
template class AndersonHistory<double>;

}  // namespace aapdlp
