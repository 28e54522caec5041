// An equation with two entries gives x = slope * x' + offset. The column x' inherits the entries,
// the cost and the bounds of x, and what is left of x is a column fixed at the offset. The reduced
// cost goes back, whole, to the column whose bound its sign points at, and the row's multiplier
// makes the other's zero.
//
// One step takes equations that are independent: the column that each removes is in no other.
// Any number may keep the same column. A chain loses about a third of its links in each step.

#include <bit>
#include <limits>

#include "presolve/distributed/binned_sum.h"
#include "presolve/distributed/reductions.h"

namespace aapdlp::presolve::distributed {
namespace {

struct RemovedColumn {
  Index row, column;
  double pivot, offset;
  Interval bounds;
};

struct KeptColumn {
  Index column;
  Inherited inherited;
  double slope;
};

/// The n-th equation has the n-th of both lists.
class Substitutions final : public Step {
 public:
  Substitutions(const Workspace& work, std::vector<RemovedColumn> removed,
                std::vector<KeptColumn> kept)
      : removed_(std::move(removed)),
        kept_(std::move(kept)),
        to_removed_(work.link(removed_)),
        to_kept_(work.link(kept_)) {}

  void merge_reduced_costs(std::vector<double>& z) const override {
    const std::vector<double> removed_z = to_removed_.fetch(z);
    std::vector<double> change(to_kept_.size());
    for (std::size_t n = 0; n < kept_.size(); ++n)
      change[kept_[n].column] += kept_[n].slope * removed_z[removed_[n].column];
    to_kept_.add_to(z, change);
  }

  /// The removed columns come with their reduced costs as fixed columns, which lack the equations.
  void undo(Undoing& point) const override {
    const std::vector<double> kept_x = to_kept_.fetch(point.x);
    const std::vector<double> kept_z = to_kept_.fetch(point.z);
    std::vector<double> z = to_removed_.fetch(point.z);
    std::vector<double> x(z.size());
    std::vector<double> change(kept_z.size());
    for (std::size_t n = 0; n < kept_.size(); ++n) {
      const auto& [row, column, pivot, offset, bounds] = removed_[n];
      const auto& [kept, inherited, slope] = kept_[n];
      x[column] = point.datum(bounds).nearest(slope * kept_x[kept] + point.datum(offset));
      const double claimed = inherited.share_of(kept_z[kept]);
      change[kept] -= claimed;
      point.y[row] = (z[column] - claimed / slope) / pivot;
      z[column] = claimed / slope;
    }
    to_removed_.assign_to(point.x, x);
    to_removed_.assign_to(point.z, z);
    to_kept_.add_to(point.z, change);
  }

 private:
  std::vector<RemovedColumn> removed_;
  std::vector<KeptColumn> kept_;
  Links to_removed_, to_kept_;
};

struct Doubleton {
  Index row, removed, kept;
  double pivot;
  Replacement replacement;
  Interval implied;  ///< for the kept column
  Inherited inherited;
  std::uint64_t turn;  ///< of two equations that are not independent, the earlier goes
};

/// Shorter columns go first, so that a star's points all go at once. Among columns of about one
/// length the order is scrambled, or a chain would lose only its first link. No two rows tie.
std::uint64_t turn_of(Index global_row, Index column_size) {
  constexpr int row_bits = 58;
  constexpr std::uint64_t mask = (std::uint64_t{1} << row_bits) - 1;
  auto scrambled = static_cast<std::uint64_t>(global_row);
  for (int pass = 0; pass < 3; ++pass) {  // both lines can be inverted
    scrambled = (scrambled * 0x9e3779b97f4a7c15) & mask;
    scrambled ^= scrambled >> (row_bits / 2);
  }
  const std::uint64_t length_class = std::bit_width(static_cast<std::uint64_t>(column_size));
  return (length_class << row_bits) | scrambled;
}

/// Nothing if the pivot's column must stay.
std::optional<Doubleton> propose(const Workspace& work, const SavedEntry& pivot,
                                 const SavedEntry& other) {
  const ColumnData& data = work.data[pivot.column];
  const auto replacement = replacement_of(
      pivot.value, other.value, work.rows[pivot.row].sides.lower, data.growth, data.size == 1);
  if (!replacement || !is_safe_shift(data.largest, replacement->offset)) return std::nullopt;
  const double largest_term = replacement->slope * std::max(data.largest, std::abs(data.cost));
  if (!std::isnormal(largest_term)) return std::nullopt;
  const Interval implied =
      (work.columns[pivot.column].bounds - replacement->offset) / replacement->slope;
  const auto both = intersect(work.columns[other.column].bounds, implied);
  if (!both) return std::nullopt;
  const std::uint64_t turn = turn_of(work.global_row(pivot.row), data.size);
  return Doubleton{pivot.row,    pivot.column, other.column,    pivot.value,
                   *replacement, implied,      both->inherited, turn};
}

std::vector<Doubleton> propose_all(const Workspace& work) {
  std::vector<Doubleton> doubletons;
  for (Index i = 0; i < std::ssize(work.rows); ++i) {
    if (!work.rows[i].alive || !work.rows[i].is_doubleton_equation) continue;
    SavedEntry first{};
    SavedEntry second{};
    bool has_point = false;  // which the next round removes more cheaply
    work.k().for_each_entry_in_order(i, [&](Index local, double entry) {
      if (work.columns[local].status != ColumnStatus::alive) return;
      first = std::exchange(second, {i, local, entry});
      has_point = has_point || work.columns[local].bounds.is_point();
    });
    if (has_point) continue;
    if (work.data[second.column].size < work.data[first.column].size) std::swap(first, second);
    std::optional<Doubleton> doubleton = propose(work, first, second);
    if (!doubleton) doubleton = propose(work, second, first);
    if (doubleton) doubletons.push_back(*doubleton);
  }
  return doubletons;
}

/// The earliest turns of the equations that have a column, and of those that would remove it.
struct Claims {
  static constexpr std::uint64_t never = std::numeric_limits<std::uint64_t>::max();

  std::uint64_t any = never, removal = never;

  Claims operator+(const Claims& other) const {
    return {std::min(any, other.any), std::min(removal, other.removal)};
  }
};

void keep_independent(const Workspace& work, std::vector<Doubleton>& doubletons) {
  std::vector<Claims> claims(work.columns.size());
  for (const Doubleton& one : doubletons) {
    claims[one.removed] = claims[one.removed] + Claims{one.turn, one.turn};
    claims[one.kept] = claims[one.kept] + Claims{one.turn, Claims::never};
  }
  work.k().return_ghosts(claims);
  work.k().fetch_ghosts(claims);
  std::erase_if(doubletons, [&](const Doubleton& one) {
    return claims[one.removed].any < one.turn || claims[one.kept].removal < one.turn;
  });
}

/// Drops the equations whose bounds contradict each other.
void pass_on_bounds(Workspace& work, std::vector<Doubleton>& doubletons) {
  std::vector<Offer> offers(work.columns.size());
  for (const Doubleton& one : doubletons) {
    const auto gain =
        static_cast<float>(work.columns[one.removed].dual_gain / std::abs(one.replacement.slope));
    offers[one.kept] = offers[one.kept] +
                       Offer::of_row(work.global_row(one.row), one.implied, one.inherited, gain);
  }
  work.answer(offers);
  std::erase_if(doubletons, [&](const Doubleton& one) { return offers[one.kept].refused; });
  for (Doubleton& one : doubletons)
    one.inherited = offers[one.kept].inherited_from(work.global_row(one.row));
}

/// What a kept column gets beside bounds and entries.
struct Bequest {
  BinnedSum cost;
  float growth = 1;

  Bequest operator+(const Bequest& other) const {
    return {cost + other.cost, std::max(growth, other.growth)};
  }
};

void pass_on_costs(Workspace& work, const std::vector<Doubleton>& doubletons) {
  std::vector<Bequest> bequests(work.columns.size());
  for (const Doubleton& one : doubletons) {
    const ColumnData& data = work.data[one.removed];
    const auto growth = static_cast<float>(data.size == 1 ? 1 : one.replacement.growth);
    bequests[one.kept] =
        bequests[one.kept] + Bequest{BinnedSum(one.replacement.slope * data.cost), growth};
  }
  work.k().return_ghosts(bequests);
  for (Index j = 0; j < work.k().local_columns(); ++j) {
    ColumnData& data = work.data[j];
    if (const double cost = bequests[j].cost.value(); cost != 0)
      data.cost = cancelling_sum(data.cost, cost);
    data.growth = std::max(data.growth, bequests[j].growth);
  }
}

void save_substitutions(Workspace& work, const std::vector<Doubleton>& doubletons) {
  std::vector<RemovedColumn> removed;
  std::vector<KeptColumn> kept;
  removed.reserve(doubletons.size());
  kept.reserve(doubletons.size());
  for (const Doubleton& one : doubletons) {
    removed.push_back({one.row, one.removed, one.pivot, one.replacement.offset,
                       work.columns[one.removed].bounds});
    kept.push_back({one.kept, one.inherited, one.replacement.slope});
    work.remove_row(one.row, Reduction::doubleton_equality);
  }
  work.add_step<Substitutions>(work, std::move(removed), std::move(kept));
}

/// Fixes each removed column at its offset, and returns where its entries go.
std::vector<Merge> fix_at_offsets(Workspace& work, const std::vector<Doubleton>& doubletons) {
  std::vector<Merge> merges(work.columns.size());
  for (const Doubleton& one : doubletons) {
    merges[one.removed] = {work.global_column(one.kept), one.replacement.slope,
                           one.replacement.offset};
  }
  work.k().return_ghosts(merges, [](const Merge& own, const Merge& ghost) {
    return ghost.into == Merge::nowhere ? own : ghost;
  });
  for (Index j = 0; j < work.k().local_columns(); ++j) {
    if (merges[j].into == Merge::nowhere) continue;
    work.fix(j, merges[j].offset);
    work.columns[j].dual_gain = 0;  // the kept column has it now
  }
  work.k().fetch_ghosts(merges);
  work.k().fetch_ghosts(work.columns);
  return merges;
}

}  // namespace

bool remove_doubleton_equations(Workspace& work) {
  const auto is_marked = [](const RowState& row) { return row.alive && row.is_doubleton_equation; };
  if (!work.comm().any(std::ranges::any_of(work.rows, is_marked))) return false;
  work.k().fetch_ghosts(work.columns);
  work.k().fetch_ghosts(work.data);
  std::vector<Doubleton> doubletons = propose_all(work);
  keep_independent(work, doubletons);
  pass_on_bounds(work, doubletons);
  if (!work.comm().any(!doubletons.empty())) return false;

  pass_on_costs(work, doubletons);
  save_substitutions(work, doubletons);
  std::vector<Merge> merges = fix_at_offsets(work, doubletons);
  doubletons = std::vector<Doubleton>();
  save_fixed_columns(work);
  merge_columns(work, std::move(merges));
  return true;
}

}  // namespace aapdlp::presolve::distributed
