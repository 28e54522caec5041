#include "api/conflict/null_space.h"

#include <algorithm>
#include <cmath>
#include <map>
#include <set>
#include <utility>

namespace aapdlp {
namespace {

/// A pivot is at least this share of the largest entry in its equation.
constexpr double pivot_threshold = 0.1;
constexpr std::int64_t most_fill = 1'000'000;
constexpr std::int64_t work_of_a_map_update = 150;

/// The equations that have no pivot yet.
class Elimination {
 public:
  struct Entry {
    double value = 0;
    double terms = 0;  ///< the largest size that went into it
  };
  /// A map, so that updating a long equation by a short one costs little.
  using Equation = std::map<Index, Entry>;

  Elimination(const SparseRows& equations, Index unknowns)
      : equations_(equations.rows()), met_in_(unknowns), counts_(unknowns) {
    for (Index i = 0; i < equations.rows(); ++i) {
      for (std::int64_t k = equations.start[i]; k < equations.start[i + 1]; ++k)
        entry_at(i, equations.index[k]) = {equations.value[k], std::abs(equations.value[k])};
      enqueue(i);
    }
    updates_ = std::exchange(fill_, 0);
  }

  [[nodiscard]] bool is_done() const { return by_length_.empty(); }
  [[nodiscard]] std::int64_t work() const { return work_of_a_map_update * updates_; }
  [[nodiscard]] std::int64_t fill() const { return fill_; }

  /// Solves the shortest equation for one unknown, which it returns, and appends the formula.
  Index eliminate(SparseRows& formulas) {
    const Index shortest = by_length_.extract(by_length_.begin()).value().second;
    Equation equation = std::exchange(equations_[shortest], {});
    const Index pivot = pivot_of(equation);
    const double divisor = -equation.extract(pivot).mapped().value;
    for (auto& [unknown, entry] : equation) {
      --counts_[unknown];
      entry = {entry.value / divisor, entry.terms / std::abs(divisor)};
      formulas.add(unknown, entry.value);
    }
    formulas.end_row();
    for (const Index other : std::exchange(met_in_[pivot], {})) substitute(pivot, equation, other);
    return pivot;
  }

 private:
  void enqueue(Index i) {
    if (!equations_[i].empty()) by_length_.emplace(equations_[i].size(), i);
  }

  Entry& entry_at(Index i, Index unknown) {
    const auto [place, is_new] = equations_[i].try_emplace(unknown);
    if (is_new) {
      met_in_[unknown].push_back(i);
      ++counts_[unknown];
      ++fill_;
    }
    return place->second;
  }

  /// Of the entries that are large enough, the one in the fewest equations: it makes least fill.
  [[nodiscard]] Index pivot_of(const Equation& equation) const {
    double largest = 0;
    for (const auto& term : equation) largest = std::max(largest, std::abs(term.second.value));
    const auto demerit = [&](const auto& term) {
      return std::pair(std::abs(term.second.value) < pivot_threshold * largest,
                       counts_[term.first]);
    };
    return std::ranges::min_element(equation, {}, demerit)->first;
  }

  void substitute(Index pivot, const Equation& formula, Index i) {
    Equation& equation = equations_[i];
    if (!equation.contains(pivot)) return;
    by_length_.erase({equation.size(), i});
    const double factor = equation.extract(pivot).mapped().value;
    for (const auto& [unknown, term] : formula) {
      Entry& entry = entry_at(i, unknown);
      entry = {entry.value + factor * term.value,
               std::max(entry.terms, std::abs(factor) * term.terms)};
      if (std::abs(entry.value) > NullSpace::cancellation * entry.terms) continue;
      equation.erase(unknown);
      --counts_[unknown];
    }
    updates_ += 1 + std::ssize(formula);
    enqueue(i);
  }

  std::vector<Equation> equations_;
  std::set<std::pair<std::size_t, Index>> by_length_;
  std::vector<std::vector<Index>> met_in_;  // for each unknown, the equations that ever had it
  std::vector<Index> counts_;               // and how many have it now
  std::int64_t updates_ = 0;
  std::int64_t fill_ = 0;
};

}  // namespace

std::optional<NullSpace> NullSpace::of(const SparseRows& equations, Index unknowns,
                                       std::int64_t& work_left) {
  Elimination elimination(equations, unknowns);
  NullSpace space;
  std::vector<bool> is_pivot(unknowns);
  while (!elimination.is_done() && elimination.work() < work_left &&
         elimination.fill() < most_fill) {
    space.pivots_.push_back(elimination.eliminate(space.formulas_));
    is_pivot[space.pivots_.back()] = true;
  }
  work_left -= elimination.work();
  if (!elimination.is_done()) return std::nullopt;
  for (Index unknown = 0; unknown < unknowns; ++unknown) {
    if (!is_pivot[unknown]) space.free_.push_back(unknown);
  }
  return space;
}

std::vector<double> NullSpace::completed(std::vector<double> values) const {
  for (Index step = formulas_.rows(); step-- > 0;) {
    double sum = 0;
    double terms = 0;
    for (std::int64_t k = formulas_.start[step]; k < formulas_.start[step + 1]; ++k) {
      const double term = formulas_.value[k] * values[formulas_.index[k]];
      sum += term;
      terms += std::abs(term);
    }
    values[pivots_[step]] = std::abs(sum) > cancellation * terms ? sum : 0;
  }
  return values;
}

}  // namespace aapdlp
