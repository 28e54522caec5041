#include "kernels/variable_bound_search.h"

#include <algorithm>
#include <cmath>
#include <optional>

#include "kernels/sell_order.h"

namespace aapdlp {
namespace {

using enum VariableBounds::Side;
constexpr Index no_group = VariableBounds::no_group;
constexpr Index no_row = -1;

struct Line {
  double slope = 0, offset = 0;
};

struct Box {
  double lower, upper;
};

/// Whether a(z) <= b(z) for every z in the box.
bool never_above(Line a, Line b, Box box) {
  if (a.offset == -infinity || b.offset == infinity) return true;
  if (a.slope == b.slope) return a.offset <= b.offset;
  const double worst = a.slope > b.slope ? box.upper : box.lower;
  return std::isfinite(worst) && a.slope * worst + a.offset <= b.slope * worst + b.offset;
}

/// An inequality with two entries, solved for its shorter column.
struct TwoEntryRow {
  Index bounded, capacity;  ///< in a ghosted vector
  double slope;
  Box offsets;  ///< infinite on a side that it does not bound
};

/// The variable bounds that are proposed for one column.
struct Claim {
  Index group = no_group;
  std::array<Index, 2> rows{no_row, no_row};  ///< global
  std::array<Line, 2> lines{};
};

/// The first claim stands, and the second is added if it fits beside it.
Claim joined(Claim first, const Claim& second) {
  if (first.group == no_group) return second;
  const auto clashes = [&](int side) {
    return first.rows[side] != no_row && second.rows[side] != no_row;
  };
  if (second.group != first.group || clashes(lower) || clashes(upper)) return first;
  for (const int side : {lower, upper}) {
    if (second.rows[side] == no_row) continue;
    first.rows[side] = second.rows[side];
    first.lines[side] = second.lines[side];
  }
  return first;
}

class BoundSearch {
 public:
  explicit BoundSearch(const Problem& problem)
      : problem_(problem),
        k_(problem.k()),
        vectors_(problem.vectors()),
        columns_(problem.layout().columns),
        lengths_(k_.ghosted(problem.lengths().first(columns_))) {}

  FoundBounds run(const VariableBoundTuning& tuning) {
    choose_capacities(tuning);
    FoundBounds found;
    std::vector<std::array<Index, 2>> rows_of_columns = settle(claims(), found);
    k_.fetch_ghosts(rows_of_columns);
    found.rows_of_groups.resize(boxes_.size());
    for_each_candidate([&](Index row, const TwoEntryRow& bound) {
      if (std::ranges::count(rows_of_columns[bound.bounded], global(row)) == 0) return;
      found.rows.push_back(row);
      ++found.rows_of_groups[groups_[bound.capacity]];
    });
    problem_.comm().allreduce(found.rows_of_groups, Reduce::sum);
    return found;
  }

 private:
  [[nodiscard]] Index global(Index row) const {
    return static_cast<Index>(problem_.rows().first() + row);
  }

  template <class Visit>
  void for_each_candidate(Visit visit) const {
    for (Index row = 0; row < k_.local_rows(); ++row) {
      const Box sides{vectors_.lower[columns_ + row], vectors_.upper[columns_ + row]};
      if (k_.length(row) != 2 || sides.lower == sides.upper) continue;
      if (sides.lower == -infinity && sides.upper == infinity) continue;
      std::array<std::pair<Index, double>, 2> entries{};
      std::size_t next = 0;
      k_.for_each_entry(row, [&](Index local, double value) { entries[next++] = {local, value}; });
      if (lengths_[entries[0].first] > lengths_[entries[1].first])
        std::swap(entries[0], entries[1]);
      const auto [x, of_x] = entries[0];
      const auto [z, of_z] = entries[1];
      const double slope = -of_z / of_x;
      if (lengths_[x] == lengths_[z] || lengths_[x] >= long_row || !std::isnormal(slope)) continue;
      const double first = sides.lower / of_x;
      const double second = sides.upper / of_x;
      visit(row, TwoEntryRow{x, z, slope, {std::min(first, second), std::max(first, second)}});
    }
  }

  /// Numbers the capacities, and tells all ranks their bounds.
  void choose_capacities(const VariableBoundTuning& tuning) {
    const Comm& comm = problem_.comm();
    std::vector<Index> counts(k_.ghosted_size());
    for_each_candidate([&](Index, const TwoEntryRow& bound) { ++counts[bound.capacity]; });
    k_.return_ghosts(counts);
    counts.resize(columns_);
    std::int64_t least = std::max<std::int64_t>(tuning.least_rows, 1);
    const auto is_capacity = [&](Index count) { return count >= least; };
    Extent capacities = comm.extent(std::ranges::count_if(counts, is_capacity));
    while (capacities.total > tuning.most_capacities) {
      least *= 2;
      capacities = comm.extent(std::ranges::count_if(counts, is_capacity));
    }

    groups_.assign(k_.ghosted_size(), no_group);
    std::vector<double> ends(2 * capacities.total);
    for (std::size_t j = 0, group = capacities.first; j < columns_; ++j) {
      if (!is_capacity(counts[j])) continue;
      ends[2 * group] = vectors_.lower[j];
      ends[2 * group + 1] = vectors_.upper[j];
      groups_[j] = static_cast<Index>(group++);
    }
    k_.fetch_ghosts(groups_);
    comm.allreduce(ends, Reduce::sum);
    for (std::size_t at = 0; at < ends.size(); at += 2) boxes_.push_back({ends[at], ends[at + 1]});
  }

  [[nodiscard]] std::vector<Claim> claims() const {
    std::vector<Claim> by_column(k_.ghosted_size());
    for_each_candidate([&](Index row, const TwoEntryRow& bound) {
      if (groups_[bound.capacity] == no_group || groups_[bound.bounded] != no_group) return;
      Claim claim{groups_[bound.capacity]};
      for (const int side : {lower, upper}) {
        const double offset = side == lower ? bound.offsets.lower : bound.offsets.upper;
        if (std::isinf(offset)) continue;
        claim.rows[side] = global(row);
        claim.lines[side] = {bound.slope, offset};
      }
      by_column[bound.bounded] = joined(by_column[bound.bounded], claim);
    });
    k_.return_ghosts(by_column, joined);
    return by_column;
  }

  /// Whether the claim implies the column's own bounds on its sides, and leaves it some value.
  [[nodiscard]] bool is_sound(const Claim& claim, std::size_t column) const {
    const Box box = boxes_[claim.group];
    const Line own_lower{0, vectors_.lower[column]};
    const Line own_upper{0, vectors_.upper[column]};
    const Line low = claim.rows[lower] != no_row ? claim.lines[lower] : own_lower;
    const Line high = claim.rows[upper] != no_row ? claim.lines[upper] : own_upper;
    return never_above(own_lower, low, box) && never_above(low, high, box) &&
           never_above(high, own_upper, box);
  }

  /// Writes the sound claims to `found`, and returns their rows, with room for the ghosts.
  std::vector<std::array<Index, 2>> settle(const std::vector<Claim>& by_column,
                                           FoundBounds& found) const {
    std::vector<std::array<Index, 2>> rows(k_.ghosted_size(), {no_row, no_row});
    found.groups.assign(groups_.begin(), groups_.begin() + k_.local_columns());
    for (const int side : {lower, upper}) {
      found.slopes[side].resize(columns_);
      found.offsets[side].resize(columns_);
    }
    for (std::size_t j = 0; j < columns_; ++j) {
      const Claim& claim = by_column[j];
      if (claim.group == no_group || !is_sound(claim, j)) continue;
      rows[j] = claim.rows;
      found.groups[j] = claim.group;
      for (const int side : {lower, upper}) {
        found.slopes[side][j] = claim.lines[side].slope;
        found.offsets[side][j] = claim.lines[side].offset;
      }
    }
    return rows;
  }

  const Problem& problem_;
  const Matrix& k_;
  const LpVectors& vectors_;
  std::size_t columns_;
  std::vector<Index> lengths_, groups_;  // ghosted; only capacities have a group
  std::vector<Box> boxes_;               // of the capacities
};

}  // namespace

FoundBounds find_variable_bounds(const Problem& problem, const VariableBoundTuning& tuning) {
  return BoundSearch(problem).run(tuning);
}

}  // namespace aapdlp
