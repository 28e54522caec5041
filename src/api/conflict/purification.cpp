#include "api/conflict/purification.h"

#include <algorithm>
#include <cmath>
#include <optional>
#include <utility>

namespace aapdlp {
namespace {

/// A fresh elimination follows once the moves have cost this many times the last one.
constexpr std::int64_t moves_to_an_elimination = 2;
/// Each round reaches one neighbour further. Elimination is the quicker way along a chain.
constexpr int most_rounds_of_signs = 16;

double sum_or_zero(double a, double b) {
  return std::abs(a + b) > NullSpace::cancellation * std::abs(a) ? a + b : 0;
}

/// The directions that moves have taken, each with the member that ended it.
class PastMoves {
 public:
  void add(std::span<const double> direction, Index blocking) {
    for (Index m = 0; m < std::ssize(direction); ++m) {
      if (direction[m] != 0) directions_.add(m, direction[m] / direction[blocking]);
    }
    directions_.end_row();
    blocking_.push_back(blocking);
  }

  /// Adds multiples of them to `direction`, to keep those members at zero. Returns the work.
  std::int64_t correct(std::span<double> direction) const {
    std::int64_t work = directions_.rows();
    for (Index move = 0; move < directions_.rows(); ++move) {
      const double multiple = -direction[blocking_[move]];
      if (multiple == 0) continue;
      for (auto k = directions_.start[move]; k < directions_.start[move + 1]; ++k) {
        double& entry = direction[directions_.index[k]];
        entry = sum_or_zero(entry, multiple * directions_.value[k]);
      }
      work += directions_.length(move);
    }
    return work;
  }

 private:
  SparseRows directions_;
  std::vector<Index> blocking_;
};

/// The member whose factor reaches zero first; of several, the fastest. Nothing if none falls.
std::optional<Index> first_to_vanish(std::span<const double> factors,
                                     std::span<const double> direction) {
  const auto arrival = [&](Index m) { return std::pair(factors[m] / -direction[m], direction[m]); };
  std::optional<Index> first;
  for (Index m = 0; m < std::ssize(factors); ++m) {
    if (direction[m] < 0 && (!first || arrival(m) < arrival(*first))) first = m;
  }
  return first;
}

}  // namespace

Purification::Purification(const Lp& model, std::span<const double> ray)
    : rows_(model.local_rows()), columns_(model.local_columns()), normals_(model.matrix) {
  const auto add = [&](Member member, double lower, double upper) {
    member.bound = member.multiplier > 0 ? lower : upper;
    if (member.multiplier != 0 && std::isfinite(member.bound)) members_.push_back(member);
  };
  std::vector<double> products(columns_);
  std::vector<double> terms(columns_);
  for (Index i = 0; i < rows_; ++i) {
    double norm = 0;
    for (std::int64_t k = normals_.start[i]; k < normals_.start[i + 1]; ++k) {
      products[normals_.index[k]] += normals_.value[k] * ray[i];
      terms[normals_.index[k]] += std::abs(normals_.value[k] * ray[i]);
      norm += std::abs(normals_.value[k]);
    }
    add({i, ray[i], 0, norm > 0 ? norm : 1}, model.row_lower[i], model.row_upper[i]);
  }
  for (Index j = 0; j < columns_; ++j) {
    if (std::abs(products[j]) <= NullSpace::cancellation * terms[j]) continue;
    add({normals_.rows(), -products[j], 0, 1}, model.lower[j], model.upper[j]);
    normals_.add(j, 1);
    normals_.end_row();
  }
}

/// Calls `visit(column, member, term)` for each term of the sum of the normals.
template <class Visit>
void Purification::for_each_term(Visit visit) const {
  for (Index m = 0; m < std::ssize(members_); ++m) {
    const Member& member = members_[m];
    for (auto k = normals_.start[member.normal]; k < normals_.start[member.normal + 1]; ++k) {
      const double term = normals_.value[k] * member.multiplier;
      if (term != 0) visit(normals_.index[k], m, term);
    }
  }
}

Purification::State Purification::step(std::int64_t& work_left) {
  for (int round = 0; round < most_rounds_of_signs && drop_unopposed(); ++round) {
    work_left -= 2 * normals_.nonzeros();
  }
  const std::size_t count = members_.size();
  const std::int64_t work_before = work_left;
  const std::optional<NullSpace> space =
      NullSpace::of(equations(), static_cast<Index>(count), work_left);
  if (!space) return State::too_costly;
  const std::size_t dependences = space->free_unknowns().size();
  if (dependences == 0) return State::failed;

  // These make the ray exact. They are all 1 if it was.
  std::vector<double> factors = space->completed(std::vector(count, 1.0));
  if (std::ranges::all_of(factors, [](double factor) { return factor > 0; })) {
    const std::int64_t for_moves = moves_to_an_elimination * (work_before - work_left);
    work_left -= use_up_dependences(*space, factors, std::min(for_moves, work_left));
  } else if (const double least = std::ranges::min(factors); least < 0) {
    // Only as far as the first zero, as in Lawson and Hanson's NNLS. The rest may then stay
    // positive.
    for (double& factor : factors) factor = sum_or_zero(factor, -least) / (1 - least);
  }
  multiply_by(factors);
  if (members_.size() < count) return State::going_on;
  return dependences == 1 ? State::irreducible : State::failed;
}

/// Drops the members of each column whose terms all have one sign, as those cannot add up to zero.
/// Returns whether there were any.
bool Purification::drop_unopposed() {
  std::vector<bool> has_positive(columns_);
  std::vector<bool> has_negative(columns_);
  for_each_term([&](Index column, Index, double term) {
    (term > 0 ? has_positive : has_negative)[column] = true;
  });
  std::vector<double> factors(members_.size(), 1);
  for_each_term([&](Index column, Index member, double) {
    if (has_positive[column] != has_negative[column]) factors[member] = 0;
  });
  multiply_by(factors);
  return members_.size() < factors.size();
}

/// One for each column. The unknowns are factors on the multipliers, so that pivots fall on the
/// large terms, and making the ray exact changes those by only a small share.
SparseRows Purification::equations() const {
  return sorted_into_rows(columns_, [&](auto add) { for_each_term(add); });
}

/// Moves along one dependence after another, each time until a factor is zero. The last dependence
/// is the ray itself. Returns the work.
std::int64_t Purification::use_up_dependences(const NullSpace& space, std::vector<double>& factors,
                                              std::int64_t most_work) const {
  constexpr std::int64_t passes_of_a_move = 4;
  const std::vector<Index>& free = space.free_unknowns();
  PastMoves past;
  std::int64_t work = 0;
  for (std::size_t k = 0; k + 1 < free.size() && (k == 0 || work < most_work); ++k) {
    std::vector<double> direction(factors.size());
    direction[free[k]] = 1;
    direction = space.completed(std::move(direction));
    work += past.correct(direction);
    work += space.work_to_complete() + passes_of_a_move * std::ssize(factors);
    orient(direction, factors);
    const std::optional<Index> blocking = first_to_vanish(factors, direction);
    if (!blocking) {  // the direction is a ray itself, and a better one
      factors = std::move(direction);
      break;
    }
    const double length = factors[*blocking] / -direction[*blocking];
    for (std::size_t m = 0; m < factors.size(); ++m)
      factors[m] = std::max(sum_or_zero(factors[m], length * direction[m]), 0.0);
    past.add(direction, *blocking);
  }
  return work;
}

/// Turns the direction the way on which the ray proves more for its l1 norm.
void Purification::orient(std::span<double> direction, std::span<const double> factors) const {
  double value = 0;
  double norm = 0;
  double gain = 0;
  double growth = 0;
  for (std::size_t m = 0; m < members_.size(); ++m) {
    const Member& member = members_[m];
    const double size = std::abs(member.multiplier) * member.norm;
    value += factors[m] * member.multiplier * member.bound;
    gain += direction[m] * member.multiplier * member.bound;
    norm += factors[m] * size;
    growth += direction[m] * size;
  }
  if (gain * norm >= value * growth) return;
  for (double& entry : direction) entry = -entry;
}

/// Drops the members whose factors are not positive.
void Purification::multiply_by(std::span<const double> factors) {
  for (std::size_t m = 0; m < members_.size(); ++m)
    members_[m].multiplier *= factors[m] > 0 ? factors[m] : 0;
  std::erase_if(members_, [](const Member& member) { return !std::isnormal(member.multiplier); });
}

std::vector<double> Purification::ray() const {
  std::vector<double> values(rows_);
  for (const Member& member : members_) {
    if (member.normal < rows_) values[member.normal] = member.multiplier;
  }
  return values;
}

}  // namespace aapdlp
