// A row that can only just be met fixes all its columns. Its multiplier is the smallest that gives
// each of their reduced costs the sign of the bound at which the column was fixed.

#include "presolve/reductions.h"

namespace aapdlp::presolve {
namespace {

bool force(Workspace& work, Index i, double direction) {
  double smallest = infinity;
  double largest = 0;
  double passed_on = work.row(i).dual_gain;
  work.for_row(i, [&](const Entry& entry) {
    smallest = std::min(smallest, std::abs(entry.value));
    largest = std::max(largest, std::abs(entry.value));
    passed_on += std::abs(entry.value) * work.column(entry.column).dual_gain;
  });
  largest = std::max(largest, passed_on);
  if (largest > largest_dual_gain * smallest) return false;

  const Saved entries = work.save_row(i);
  work.trail.steps.push_back(ForcingRow{i, direction, entries});
  work.remove_row(i);
  for (const Term& term : work.trail.terms[entries]) {
    const double bound = work.column(term.index).bounds.end(direction * term.value);
    work.set_bounds(term.index, {bound, bound});
    float& gain = work.column(term.index).dual_gain;
    gain = std::max(gain, static_cast<float>(largest / std::abs(term.value)));
  }
  work.count(Reduction::forcing_row);
  return true;
}

}  // namespace

bool try_forcing_row(Workspace& work, Index i, const Activity& activity) {
  const Row& row = work.row(i);
  for (const double direction : {-1.0, 1.0}) {
    const auto shortfall = shortfall_of(row.sides, activity, row.shifted, direction);
    if (!shortfall) continue;
    if (shortfall->amount > least_certified * (1 + shortfall->magnitude)) {
      certify_infeasible(work, {{i, direction}});
    } else if (shortfall->is_forcing()) {
      return work.enabled(Reduction::forcing_row) && force(work, i, direction);
    }
  }
  return false;
}

void ForcingRow::undo(Point& point, const Terms& terms) const {
  double size = 0;
  for (const Term& entry : terms[entries]) {
    size = std::max(size, sign * point.z[entry.index] / entry.value);
  }
  point.y[row] = sign * size;
  terms.add_to(point.z, -point.y[row], entries);
  point.activity[row] = terms.dot(entries, point.x);
}

}  // namespace aapdlp::presolve
