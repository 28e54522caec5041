// Redundant rows need no undo. A reduced cost whose sign points at a bound from a singleton row
// goes back to that row.

#include "presolve/distributed/reductions.h"

namespace aapdlp::presolve::distributed {
namespace {

struct Singleton {
  Index row, column;
  double entry;
  Inherited inherited;
};

/// The singleton rows that gave their columns a bound.
class BoundingRows final : public Step {
 public:
  BoundingRows(const Workspace& work, std::vector<Singleton> rows)
      : rows_(std::move(rows)), links_(work.link(rows_)) {}

  void undo(Undoing& point) const override {
    const std::vector<double> z = links_.fetch(point.z);
    std::vector<double> change(z.size());
    for (const Singleton& row : rows_) {
      const double claimed = row.inherited.share_of(z[row.column]);
      point.y[row.row] = claimed / row.entry;
      change[row.column] -= claimed;
    }
    links_.add_to(point.z, change);
  }

 private:
  std::vector<Singleton> rows_;
  Links links_;
};

template <class Sum>
void update_row(Workspace& work, Index i, const RowTally<Sum>& tally) {
  RowState& row = work.rows[i];
  row.shifted = std::max(row.shifted, tally.largest_shift);
  row.dual_gain += static_cast<float>(static_cast<double>(tally.dual_gain));
  row.sides = binding_sides(row.sides - static_cast<double>(tally.shift), tally.activity,
                            row.shifted, tally.size == 0);
  if (row.sides.is_free())
    work.remove_row(i, tally.size == 0 ? Reduction::empty_row : Reduction::redundant_row);
  row.is_forcing = tally.size > 0 && forcing_direction(row, tally.activity) != 0;
  row.is_doubleton_equation = tally.size == 2 && row.sides.is_point() && !work.is_long(i);
}

/// Nothing if the row must stay.
std::optional<Singleton> offer_bounds(const Workspace& work, Index i, std::vector<Offer>& offers) {
  Singleton only{};
  work.k().for_each_entry(i, [&](Index local, double entry) {
    if (work.columns[local].status == ColumnStatus::alive) only = {i, local, entry, {}};
  });
  const RowState& row = work.rows[i];
  const auto found =
      singleton_bounds(work.columns[only.column].bounds, row.sides, only.entry, row.dual_gain);
  if (!found) return std::nullopt;
  offers[only.column] =
      offers[only.column] + Offer::of_row(work.global_row(i), row.sides / only.entry,
                                          found->both.inherited, found->dual_gain);
  return only;
}

}  // namespace

void sweep_rows(Workspace& work) {
  work.k().fetch_ghosts(work.columns);
  std::vector<Singleton> singletons;
  singletons.reserve(work.rows.size());  // pages that stay untouched cost nothing
  std::vector<Offer> offers(work.columns.size());
  const auto visit = [&](Index i, const auto& tally) {
    update_row(work, i, tally);
    // A long row never becomes a bound, as its last entry may lie on another rank.
    if (!work.rows[i].alive || tally.size != 1 || work.is_long(i)) return;
    if (const auto singleton = offer_bounds(work, i, offers)) singletons.push_back(*singleton);
  };
  work.for_each_tally<RowTally>([](const RowState&) { return true; }, visit);
  for (ColumnState& column : work.columns) {
    if (column.status == ColumnStatus::just_fixed) column.status = ColumnStatus::gone;
  }
  if (!work.comm().any(!singletons.empty())) return;

  work.answer(offers);
  for (Singleton& singleton : singletons) {
    const Offer& answered = offers[singleton.column];
    if (answered.refused) continue;
    work.remove_row(singleton.row, Reduction::singleton_row);
    singleton.inherited = answered.inherited_from(work.global_row(singleton.row));
  }
  offers = std::vector<Offer>();
  std::erase_if(singletons, [](const Singleton& singleton) {
    return !singleton.inherited.lower && !singleton.inherited.upper;
  });
  singletons.shrink_to_fit();
  if (work.comm().any(!singletons.empty()))
    work.add_step<BoundingRows>(work, std::move(singletons));
}

}  // namespace aapdlp::presolve::distributed
