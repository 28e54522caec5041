#include "kernels/bounded_columns.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace aapdlp {
namespace {

std::size_t in_whole_slices(std::size_t count) { return (count + lanes - 1) / lanes * lanes; }

bool is_halpern(const Sweep& sweep) { return sweep.kind == SweepKind::primal_halpern; }

}  // namespace

BoundedColumns::BoundedColumns(const VariableBounds& bounds, const GroupPlaces& places,
                               const LpVectors& vectors, const Permutation& columns,
                               GroupSweepFunction function)
    : vectors_(vectors),
      function_(function),
      first_capacity_(places.first_capacity),
      of_capacities_(columns.padded_size() - first_capacity_) {
  std::vector<std::int64_t> ranks(bounds.rows_of_groups().size());
  for (const GroupPlace& place : places.groups) ranks[place.group] = 1;
  vectors.layout.comm.allreduce(ranks, Reduce::sum);
  std::size_t of_own = 0;
  std::size_t of_shared = 0;
  auto next = places.groups.begin();
  for (Index group = 0; group < std::ssize(ranks); ++group) {
    const bool is_here = next != places.groups.end() && next->group == group;
    const GroupPlace place = is_here ? *next++ : GroupPlace{group, places.first, 0};
    if (ranks[group] > 1) {
      shared_.push_back({place});
      of_shared += in_whole_slices(place.count);
    } else if (is_here) {
      own_.push_back({place});
      of_own = std::max(of_own, in_whole_slices(place.count));
    }
  }
  unprojected_.resize(std::max(of_own, of_shared));

  store_series(0, vectors.cost);
  std::vector<double> by_column(columns.padded_size());
  for (const auto side : {VariableBounds::lower, VariableBounds::upper}) {
    columns.from_problem<double>(bounds.slopes(side), by_column);
    store_series(1 + 2 * side, by_column);
    columns.from_problem<double>(bounds.offsets(side), by_column);
    store_series(2 + 2 * side, by_column);
  }
  series_.shrink_to_fit();
}

void BoundedColumns::store_series(std::size_t series, std::span<const double> by_column) {
  for (std::vector<Group>* groups : {&own_, &shared_}) {
    for (Group& group : *groups) {
      if (group.place.count == 0) continue;
      const auto values = by_column.subspan(group.place.first, in_whole_slices(group.place.count));
      group.starts[series] = series_.size();
      group.varies[series] = std::ranges::any_of(values.first(group.place.count),
                                                 [&](double value) { return value != values[0]; });
      if (group.varies[series]) {
        series_.insert(series_.end(), values.begin(), values.end());
      } else {
        series_.insert(series_.end(), lanes, values[0]);
      }
    }
  }
}

GroupSweep BoundedColumns::sweep_of(const Group& group) const {
  const auto series = [&](std::size_t k) {
    return Series{series_.data() + group.starts[k], group.varies[k] ? SIZE_MAX : 0};
  };
  GroupSweep columns{};
  columns.count = group.place.count;
  columns.cost = series(0);
  columns.lower_slope = series(1);
  columns.lower_offset = series(2);
  columns.upper_slope = series(3);
  columns.upper_offset = series(4);
  columns.preconditioner = vectors_.preconditioner.data() + group.place.first;
  return columns;
}

GroupSweep BoundedColumns::begin(const Group& group, SellMatrix& matrix, const Sweep& sweep,
                                 double* unprojected) const {
  const std::size_t first = group.place.first;
  GroupSweep columns = sweep_of(group);
  columns.kind = GroupSweepKind::step_and_pull;
  columns.step = sweep.step;
  columns.current = (is_halpern(sweep) ? sweep.published : sweep.current) + first;
  if (is_halpern(sweep) && !sweep.holds_x) columns.anchor = sweep.anchor + first;
  columns.mix = sweep.previous_mix;
  columns.unprojected = unprojected;
  columns.product = sweep.product != nullptr ? sweep.product + first : unprojected;
  if (sweep.next != nullptr) columns.next = sweep.next + first;
  columns.published = sweep.published + first;
  matrix.multiply_columns(sweep, first, first + columns.count, columns.product);
  return columns;
}

CapacitySearch::Start BoundedColumns::start_of(std::size_t j, const Sweep& sweep) const {
  double current = (is_halpern(sweep) ? sweep.published : sweep.current)[j];
  if (is_halpern(sweep) && !sweep.holds_x)
    current = sweep.anchor[j] + sweep.previous_mix * (current - sweep.anchor[j]);
  const double gradient = vectors_.cost[j] - of_capacities_[j - first_capacity_];
  return {current, current - sweep.step * vectors_.preconditioner[j] * gradient,
          vectors_.preconditioner[j], vectors_.lower[j], vectors_.upper[j]};
}

GroupSums BoundedColumns::pull(GroupSweep& columns, const CapacitySearch& search) const {
  columns.capacity = search.value();
  const GroupSums sums = function_(columns);
  columns.kind = GroupSweepKind::pull;
  return sums;
}

void BoundedColumns::finish(const Group& group, GroupSweep& columns, const CapacitySearch& search,
                            const Sweep& sweep) const {
  const double next = search.value();
  columns.kind = GroupSweepKind::project;
  columns.capacity = next;
  function_(columns);
  const std::size_t j = group.place.capacity;
  if (j == GroupPlace::elsewhere) return;
  if (sweep.next != nullptr) sweep.next[j] = next;
  sweep.published[j] = next + (next - search.start().current);
}

void BoundedColumns::step(SellMatrix& matrix, const Sweep& sweep) {
  const LoggedEvent event(Event::primal_sweep);
  matrix.multiply_columns(sweep, first_capacity_, matrix.columns(), of_capacities_.data());
  if (sweep.product != nullptr) std::ranges::copy(of_capacities_, sweep.product + first_capacity_);
  if (!is_halpern(sweep)) {  // for the padding
    std::fill_n(sweep.next + first_capacity_, of_capacities_.size(), 0);
    std::fill_n(sweep.published + first_capacity_, of_capacities_.size(), 0);
  }
  for (const Group& group : own_) {
    GroupSweep columns = begin(group, matrix, sweep, unprojected_.data());
    CapacitySearch search(start_of(group.place.capacity, sweep));
    while (!search.is_done()) search.update(pull(columns, search));
    finish(group, columns, search, sweep);
  }
  if (!shared_.empty()) step_shared(matrix, sweep);
}

// Every rank does every search, on the same sums, so all agree on when each is done.
void BoundedColumns::step_shared(SellMatrix& matrix, const Sweep& sweep) {
  const Comm& comm = vectors_.layout.comm;
  using StartValues = std::array<double, sizeof(CapacitySearch::Start) / sizeof(double)>;
  std::vector<double> sums;
  for (const Group& group : shared_) {
    const std::size_t j = group.place.capacity;
    const auto start =
        j == GroupPlace::elsewhere ? StartValues{} : std::bit_cast<StartValues>(start_of(j, sweep));
    sums.insert(sums.end(), start.begin(), start.end());
  }
  comm.allreduce(sums, Reduce::sum);
  std::vector<CapacitySearch> searches;
  for (auto next = sums.begin(); next != sums.end(); next += StartValues().size()) {
    searches.emplace_back(CapacitySearch::Start{next[0], next[1], next[2], next[3], next[4]});
  }

  std::vector<GroupSweep> columns;
  std::vector<std::size_t> open;
  sums.clear();
  const auto add_pull = [&](std::size_t k) {
    const auto [first, second] = pull(columns[k], searches[k]);
    sums.insert(sums.end(), {first, second});
    open.push_back(k);
  };
  for (double* room = unprojected_.data(); const Group& group : shared_) {
    columns.push_back(begin(group, matrix, sweep, room));
    room += in_whole_slices(group.place.count);
    add_pull(columns.size() - 1);
  }
  while (!open.empty()) {
    comm.allreduce(sums, Reduce::sum);
    const std::vector<double> totals = std::exchange(sums, {});
    for (auto total = totals.begin(); const std::size_t k : std::exchange(open, {})) {
      searches[k].update({total[0], total[1]});
      total += 2;
      if (searches[k].is_done()) {
        finish(shared_[k], columns[k], searches[k], sweep);
      } else {
        add_pull(k);
      }
    }
  }
}

double BoundedColumns::absorb(const Point& point, Point& products) const {
  const Comm& comm = vectors_.layout.comm;
  double value = 0;
  const auto pressure_on = [&](const Group& group, double capacity) {
    GroupSweep columns = sweep_of(group);
    columns.kind = GroupSweepKind::absorb;
    columns.capacity = capacity;
    columns.current = point.data() + group.place.first;
    columns.product = products.data() + group.place.first;
    const auto [by_slopes, by_offsets] = function_(columns);
    value += by_offsets;
    return by_slopes;
  };
  for (const Group& group : own_)
    products[group.place.capacity] -= pressure_on(group, point[group.place.capacity]);

  std::vector<double> sums(shared_.size());
  const auto for_each_held = [&](auto visit) {
    for (std::size_t k = 0; k < shared_.size(); ++k) {
      if (shared_[k].place.capacity != GroupPlace::elsewhere) visit(k, shared_[k].place.capacity);
    }
  };
  for_each_held([&](std::size_t k, std::size_t j) { sums[k] = point[j]; });
  comm.allreduce(sums, Reduce::sum);
  for (std::size_t k = 0; k < shared_.size(); ++k) sums[k] = pressure_on(shared_[k], sums[k]);
  sums.push_back(value);
  comm.allreduce(sums, Reduce::sum);
  for_each_held([&](std::size_t k, std::size_t j) { products[j] -= sums[k]; });
  return sums.back();
}

}  // namespace aapdlp
