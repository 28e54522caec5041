#include "presolve/distributed.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "model/dense_rows.h"
#include "parallel/exact_sum.h"
#include "presolve/tallies.h"

namespace aapdlp {
namespace {

using presolve::ColumnState;
using presolve::ColumnStatus;
using presolve::ColumnTally;
using presolve::Interval;
using presolve::Offer;
using presolve::RowState;
using presolve::RowTally;

}  // namespace

/// Each round decides for all rows at once, and then for all columns, from the state before it.
/// Sums go in the order of the columns, or are exact in a row that may be dense. All else is a
/// count or an extreme, so the split cannot matter.
class DistributedPresolve::Rounds {
 public:
  explicit Rounds(DistributedPresolve& result)
      : result_(result),
        problem_(result.original_),
        k_(problem_.k()),
        columns_(k_.ghosted_size()),
        rows_(k_.local_rows()) {
    const LpVectors& vectors = problem_.vectors();
    const Index count = k_.local_columns();
    for (Index j = 0; j < count; ++j) columns_[j].bounds = {vectors.lower[j], vectors.upper[j]};
    for (Index i = 0; i < k_.local_rows(); ++i)
      rows_[i].sides = {vectors.lower[count + i], vectors.upper[count + i]};
    result.fixed_values_.assign(count, 0);
  }

  /// Moves the columns just fixed into the sides, and removes redundant and singleton rows.
  void reduce_rows() {
    k_.fetch_ghosts(columns_);
    visit_long_rows();
    std::vector<BoundingRow> singletons;
    singletons.reserve(rows_.size());  // pages that stay untouched cost nothing
    std::vector<Offer> offers(columns_.size());
    for (Index i = 0; i < k_.local_rows(); ++i) {
      if (!rows_[i].alive || is_long(i)) continue;
      if (const std::optional<BoundingRow> singleton = visit_row(i);
          singleton && offer(*singleton, offers[singleton->column])) {
        singletons.push_back(*singleton);
      }
    }
    k_.return_ghosts(offers);
    for (Index j = 0; j < k_.local_columns(); ++j) answer(offers[j], columns_[j]);
    k_.fetch_ghosts(offers);

    for (BoundingRow& singleton : singletons) {
      const Offer& answered = offers[singleton.column];
      if (answered.refused) continue;
      remove_row(singleton.row, Reduction::singleton_row);
      const Index row = global_row(singleton.row);
      singleton.inherited = {answered.lower_row == row, answered.upper_row == row};
    }
    offers = std::vector<Offer>();
    std::erase_if(singletons, [](const BoundingRow& singleton) {
      return !singleton.inherited.lower && !singleton.inherited.upper;
    });
    singletons.shrink_to_fit();
    if (problem_.comm().any(!singletons.empty()))
      result_.bounding_rows_.push_back(std::move(singletons));
  }

  void reduce_columns() {
    std::vector<ColumnTally> tallies(columns_.size());
    k_.for_each_row(rows_.data(), [&](Index i, const RowState& row) {
      if (!row.alive) return;
      k_.for_each_entry(i, [&, sides = row.sides](Index local, double entry) {
        tallies[local] =
            tallies[local] + ColumnTally{std::abs(entry), 1, presolve::locks(sides, entry, -1),
                                         presolve::locks(sides, entry, 1)};
      });
    });
    k_.return_ghosts(tallies);
    for (Index j = 0; j < k_.local_columns(); ++j) {
      if (columns_[j].status == ColumnStatus::alive) visit_column(j, tallies[j]);
    }
  }

  /// On all ranks.
  [[nodiscard]] std::int64_t removed() const {
    const ReductionCounts& counts = result_.counts_;
    return problem_.comm().reduced(std::accumulate(counts.begin(), counts.end(), std::int64_t{0}),
                                   Reduce::sum);
  }

  /// What is left after `reduce_rows`.
  [[nodiscard]] Lp extract() const {
    const LpVectors& vectors = problem_.vectors();
    Lp lp;
    ExactSum fixed_cost;
    for (Index j = 0; j < k_.local_columns(); ++j) {
      if (columns_[j].status != ColumnStatus::alive) {
        fixed_cost += vectors.cost[j] * result_.fixed_values_[j];
        continue;
      }
      result_.kept_columns_.push_back(j);
      lp.cost.push_back(vectors.cost[j]);
      lp.lower.push_back(columns_[j].bounds.lower);
      lp.upper.push_back(columns_[j].bounds.upper);
    }
    fixed_cost.allreduce(problem_.comm());
    lp.constant = vectors.constant + static_cast<double>(fixed_cost);
    for (Index i = 0; i < k_.local_rows(); ++i) {
      if (!rows_[i].alive) continue;
      result_.kept_rows_.push_back(i);
      lp.row_lower.push_back(rows_[i].sides.lower);
      lp.row_upper.push_back(rows_[i].sides.upper);
    }
    extract_matrix(lp);
    return lp;
  }

 private:
  static constexpr Index gone = -1;

  /// The reduced model's global number of each of `size` rows or columns, or `gone`.
  [[nodiscard]] std::vector<Index> renumbered(const std::vector<Index>& kept,
                                              std::size_t size) const {
    std::vector<Index> numbers(size, gone);
    auto next = static_cast<Index>(problem_.comm().extent(kept.size()).first);
    for (const Index item : kept) numbers[item] = next++;
    return numbers;
  }

  void extract_matrix(Lp& lp) const {
    std::vector<Index> columns = renumbered(result_.kept_columns_, columns_.size());
    k_.fetch_ghosts(columns);
    const auto copy = [&](Index row, SparseRows& to) {
      k_.for_each_entry_in_order(row, [&](Index local, double entry) {
        if (columns[local] != gone) to.add(columns[local], entry);
      });
      to.end_row();
    };
    lp.matrix.index.reserve(k_.local_nonzeros());  // pages that stay untouched cost nothing
    lp.matrix.value.reserve(k_.local_nonzeros());
    for (const Index row : result_.kept_rows_) copy(row, lp.matrix);
    k_.for_each_dense_part(renumbered(result_.kept_rows_, rows_.size()).data(),
                           [&](Index part, Index row) {
                             if (row == gone) return;
                             lp.dense.rows.push_back(row);
                             copy(part, lp.dense.parts);
                           });
  }

  /// Whether it may be dense on some number of ranks.
  [[nodiscard]] bool is_long(Index i) const {
    return problem_.lengths()[k_.local_columns() + i] > longest_never_dense;
  }
  [[nodiscard]] Index global_row(Index i) const {
    return static_cast<Index>(problem_.rows().first() + i);
  }
  void count(Reduction kind) { ++result_.counts_[static_cast<std::size_t>(kind)]; }
  void remove_row(Index i, Reduction kind) {
    rows_[i].alive = false;
    count(kind);
  }

  template <class Sum>
  [[nodiscard]] RowTally<Sum> tally_of(Index i) const {
    RowTally<Sum> tally;
    k_.for_each_entry_in_order(
        i, [&](Index local, double entry) { tally.add(entry, columns_[local]); });
    return tally;
  }

  template <class Sum>
  void apply(Index i, const RowTally<Sum>& tally) {
    RowState& row = rows_[i];
    row.shifted = std::max(row.shifted, tally.largest_shift);
    row.dual_gain += static_cast<float>(static_cast<double>(tally.dual_gain));
    row.sides = presolve::binding_sides(row.sides - static_cast<double>(tally.shift),
                                        tally.activity, row.shifted, tally.size == 0);
    if (row.sides.is_free())
      remove_row(i, tally.size == 0 ? Reduction::empty_row : Reduction::redundant_row);
  }

  /// These never become bounds, as their last entry may lie on another rank.
  void visit_long_rows() {
    std::map<Index, RowTally<ExactSum>> of_dense;
    k_.collect_dense_parts(
        [&](Index part) { return tally_of<ExactSum>(part); },
        [&](Index i, const RowTally<ExactSum>& tally) { of_dense[i].add(tally); });
    for (Index i = 0; i < k_.local_rows(); ++i) {
      if (rows_[i].alive && is_long(i))
        apply(i, of_dense.contains(i) ? of_dense[i] : tally_of<ExactSum>(i));
    }
  }

  /// Returns the row's entry if it stays, and has only one.
  std::optional<BoundingRow> visit_row(Index i) {
    const RowTally<double> tally = tally_of<double>(i);
    apply(i, tally);
    if (!rows_[i].alive || tally.size != 1) return std::nullopt;
    BoundingRow singleton{};
    k_.for_each_entry(i, [&](Index local, double entry) {
      if (columns_[local].status == ColumnStatus::alive) singleton = {i, local, entry, {}};
    });
    return singleton;
  }

  /// False if the row must stay.
  bool offer(const BoundingRow& singleton, Offer& offers) const {
    const RowState& row = rows_[singleton.row];
    const auto found = presolve::singleton_bounds(columns_[singleton.column].bounds, row.sides,
                                                  singleton.entry, row.dual_gain);
    if (!found) return false;
    const Interval implied = row.sides / singleton.entry;
    Offer mine{.bounds = {}, .dual_gain = found->dual_gain};
    if (found->both.inherited.lower) {
      mine.bounds.lower = implied.lower;
      mine.lower_row = global_row(singleton.row);
    }
    if (found->both.inherited.upper) {
      mine.bounds.upper = implied.upper;
      mine.upper_row = global_row(singleton.row);
    }
    offers = offers + mine;
    return true;
  }

  /// Rows whose bounds contradict each other all stay.
  static void answer(Offer& offers, ColumnState& column) {
    if (column.status == ColumnStatus::just_fixed) column.status = ColumnStatus::gone;
    if (offers.bounds.is_free()) return;
    const auto both = presolve::intersect(column.bounds, offers.bounds);
    offers.refused = !both;
    if (!both) return;
    column.bounds = both->bounds;
    column.dual_gain = std::max(column.dual_gain, offers.dual_gain);
  }

  void visit_column(Index j, const ColumnTally& tally) {
    ColumnState& column = columns_[j];
    const double cost = problem_.vectors().cost[j];
    double value = column.bounds.lower;
    Reduction kind = Reduction::fixed_column;
    if (!column.bounds.is_point()) {
      const double direction = presolve::free_direction(cost, tally.down_locks, tally.up_locks);
      if (direction == 0) return;
      value = presolve::dual_fixing_value(cost, column.bounds, direction, tally.size == 0);
      kind = tally.size == 0 ? Reduction::empty_column : Reduction::dual_fixing;
    }
    if (!std::isfinite(value) || !presolve::is_safe_shift(tally.largest, value)) return;
    column.bounds = {value, value};
    column.status = ColumnStatus::just_fixed;
    result_.fixed_values_[j] = value;
    count(kind);
  }

  DistributedPresolve& result_;
  const Problem& problem_;
  const Matrix& k_;
  std::vector<ColumnState> columns_;  // ghosted
  std::vector<RowState> rows_;
};

std::optional<Lp> DistributedPresolve::run(const std::function<bool()>& should_stop,
                                           const PresolveTuning& tuning) {
  const Comm& comm = original_.comm();
  const auto size = static_cast<double>(original_.rows().total() + original_.columns().total());
  Rounds rounds(*this);
  rounds.reduce_rows();
  for (std::int64_t round = 0; round < tuning.most_sweeps; ++round) {
    if (comm.any(should_stop && should_stop())) return std::nullopt;
    const std::int64_t before = rounds.removed();
    rounds.reduce_columns();
    rounds.reduce_rows();
    if (static_cast<double>(rounds.removed() - before) <= tuning.worthwhile_sweep * size) break;
  }
  comm.allreduce(counts_, Reduce::sum);
  return rounds.extract();
}

/// A reduced cost whose sign points at a bound from a singleton row goes back to that row. That
/// changes the reduced costs of columns fixed in earlier rounds, so the rounds are undone in
/// reverse.
PrimalDual DistributedPresolve::postsolve(const PrimalDual& reduced, bool is_ray) const {
  const Matrix& k = original_.k();
  PrimalDual point{is_ray ? std::vector<double>(fixed_values_.size()) : fixed_values_,
                   std::vector<double>(k.local_rows())};
  for (std::size_t j = 0; j < reduced.x.size(); ++j) point.x[kept_columns_[j]] = reduced.x[j];
  for (std::size_t i = 0; i < reduced.y.size(); ++i) point.y[kept_rows_[i]] = reduced.y[i];
  std::vector<double> reduced_costs(k.ghosted_size());
  for (std::size_t round = bounding_rows_.size(); round-- > 0;) {
    k.multiply_transposed(point.y, std::span(reduced_costs).first(k.local_columns()));
    for (Index j = 0; j < k.local_columns(); ++j) {
      reduced_costs[j] = (is_ray ? 0 : original_.vectors().cost[j]) - reduced_costs[j];
    }
    k.fetch_ghosts(reduced_costs);
    for (const BoundingRow& row : bounding_rows_[round])
      point.y[row.row] = row.inherited.share_of(reduced_costs[row.column]) / row.entry;
  }
  return point;
}

}  // namespace aapdlp
