#include "solver/anderson/history.h"

#include <algorithm>
#include <array>

#include "aapdlp/error.h"
#include "parallel/profile.h"
#include "parallel/vector_loops.h"

namespace aapdlp {
namespace {

/// Loops over all columns take this many entries at a time, which then stay in the nearest cache.
constexpr std::size_t chunk = 1024;

/// Dot products are summed in this many interleaved runs, whatever the width of the registers.
constexpr std::size_t runs = 32;

template <class Real>
Real dot(const Real* a, const Real* b, std::size_t count) {
  std::array<Real, runs> sums{};
  std::size_t first = 0;
  for (; first + runs <= count; first += runs) {
#pragma omp simd
    for (std::size_t run = 0; run < runs; ++run) sums[run] += a[first + run] * b[first + run];
  }
  for (std::size_t run = 0; first + run < count; ++run)
    sums[run] += a[first + run] * b[first + run];
  return join_in_halves(sums, std::plus<>());
}

}  // namespace

template <class Real>
AndersonHistory<Real>::AndersonHistory(const Comm& comm, std::size_t memory,
                                       const std::vector<std::size_t>& lengths)
    : comm_(comm), columns_(memory) {
  parts_.reserve(lengths.size());
  for (const std::size_t length : lengths) {
    parts_.push_back({length_, length_ + length, {}, {}});
    length_ += length;
  }
  sums_.reserve(parts_.size() * (memory + 1) * (memory + 1));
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
  for (Part& part : parts_) {
    for (std::size_t i = 0; i < size_; ++i) {
      for (std::size_t j = 0; j < size_; ++j) part.gram(i, j) = part.gram(source(i), source(j));
    }
  }
}

/// A row of sums for each new column, and a last one for the residual.
template <class Real>
void AndersonHistory<Real>::add_sums(const Part& part, std::span<const double> residual,
                                     std::span<const double> diagonal, double factor,
                                     double* sums) const {
  const std::size_t known = size_ - stale_;
  std::array<Real, chunk> weights;
  std::array<Real, chunk> target;
  std::array<Real, chunk> weighted;
  for (std::size_t first = part.begin; first < part.end; first += chunk) {
    const std::size_t count = std::min(chunk, part.end - first);
    if (diagonal.empty()) {
      std::fill_n(weights.begin(), count, 1);
    } else {
      for (std::size_t i = 0; i < count; ++i) weights[i] = factor * diagonal[first + i];
    }
    std::copy_n(residual.data() + first, count, target.begin());
    for (std::size_t j = known; j <= size_; ++j) {
      const Real* values = j < size_ ? columns_[j].change.data() + first : target.data();
      for (std::size_t i = 0; i < count; ++i) weighted[i] = weights[i] * values[i];
      double* row = sums + (j - known) * (size_ + 1);
      for (std::size_t i = 0; i < j; ++i) {
        row[i] += dot(columns_[i].change.data() + first, weighted.data(), count);
      }
      row[j] += dot(values, weighted.data(), count);
    }
  }
}

template <class Real>
double AndersonHistory<Real>::update(std::span<const double> residual, const InnerProduct& inner) {
  const std::size_t known = size_ - stale_;
  const std::size_t width = size_ + 1;
  const std::size_t sums_a_part = (stale_ + 1) * width;
  const std::size_t dot_products = (stale_ + 1) * (known + size_ + 2) / 2;
  const LoggedEvent event(Event::gram_update,
                          static_cast<double>((2 * dot_products + stale_ + 1) * length_));
  sums_.assign(parts_.size() * sums_a_part, 0);
  for (std::size_t p = 0; p < parts_.size(); ++p) {
    const double factor = inner.factors.empty() ? 1 : inner.factors[p];
    with_widest_simd(
        [&] { add_sums(parts_[p], residual, inner.diagonal, factor, &sums_[p * sums_a_part]); });
  }
  comm_.allreduce(sums_, Reduce::sum);

  double squared_norm = 0;
  const double* row = sums_.data();
  for (Part& part : parts_) {
    for (std::size_t j = known; j < size_; ++j, row += width) {
      for (std::size_t i = 0; i <= j; ++i) part.gram(i, j) = part.gram(j, i) = row[i];
    }
    std::copy_n(row, size_, part.products.begin());
    squared_norm += row[size_];
    row += width;
  }
  stale_ = 0;
  return squared_norm;
}

template <class Real>
bool AndersonHistory<Real>::solve(std::size_t part, double absolute, double relative,
                                  SmallVector& coefficients) const {
  coefficients = parts_[part].products;
  return size_ > 0 && solve_regularised(parts_[part].gram, size_, absolute, relative, coefficients);
}

template <class Real>
double AndersonHistory<Real>::reduction(std::size_t part, const SmallVector& coefficients) const {
  double sum = 0;
  for (std::size_t i = 0; i < size_; ++i) {
    double row = 0;
    for (std::size_t j = 0; j < size_; ++j) row += parts_[part].gram(i, j) * coefficients[j];
    sum += coefficients[i] * (2 * parts_[part].products[i] - row);
  }
  return sum;
}

template <class Real>
void AndersonHistory<Real>::subtract(Values Column::*vector, std::span<const double> coefficients,
                                     std::span<double> target, std::size_t first) const {
  for (std::size_t begin = 0; begin < target.size(); begin += chunk) {
    for (std::size_t j = 0; j < size_; ++j) {
      for_each_index(begin, std::min(begin + chunk, target.size()),
                     [to = target.data(), values = (columns_[j].*vector).data() + first,
                      factor = coefficients[j]](std::size_t i) { to[i] -= factor * values[i]; });
    }
  }
}

template <class Real>
void AndersonHistory<Real>::serialise(Archive& archive, const std::string& name,
                                      const Metric& metric) {
  auto size = static_cast<std::int64_t>(size_);
  auto stale = static_cast<std::int64_t>(stale_);
  std::vector<double> grams;
  for (const Part& part : parts_) {
    for (std::size_t i = 0; i < size_ * size_; ++i)
      grams.push_back(part.gram(i / size_, i % size_));
  }
  archive.value(name + "/columns", size);
  archive.value(name + "/columns_not_in_gram", stale);
  archive.value(name + "/gram", grams);
  const bool in_these_parts = std::ssize(grams) == std::ssize(parts_) * size * size;
  const bool in_one_part = std::ssize(grams) == size * size;
  if (stale < 0 || stale > size || size > std::ssize(columns_) ||
      !(in_these_parts || in_one_part)) {
    throw Error("the checkpoint's Anderson history does not fit its options");
  }
  size_ = size;
  stale_ = stale;
  if (in_these_parts) {
    auto entry = grams.begin();
    for (Part& part : parts_) {
      for (std::size_t i = 0; i < size_ * size_; ++i) part.gram(i / size_, i % size_) = *entry++;
    }
  } else {
    forget_gram();
  }

  std::vector<double> values;
  for (std::size_t j = 0; j < size_; ++j) {
    for (const auto& [label, vector] :
         {std::pair("/move_", &Column::move), std::pair("/change_", &Column::change)}) {
      Values& stored = columns_[j].*vector;
      stored.resize(length_);
      values.assign(stored.begin(), stored.end());
      metric.serialise(archive, name + label + std::to_string(j), values);
      std::ranges::transform(values, stored.begin(), [](double v) { return static_cast<Real>(v); });
    }
  }
}

template class AndersonHistory<float>;
template class AndersonHistory<double>;

}  // namespace aapdlp
