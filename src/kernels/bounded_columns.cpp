#include "kernels/bounded_columns.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace aapdlp {
namespace {

std::size_t in_whole_slices(std::size_t count) { return (count + lanes - 1) / lanes * lanes; }

template <class Real>
bool is_halpern(const Sweep<Real>& sweep) {
  return sweep.kind == SweepKind::primal_halpern;
}

}  // namespace

BoundedColumns::BoundedColumns(const VariableBounds& bounds, const GroupPlaces& places,
                               const LpVectors& vectors, const Permutation& columns,
                               const InstructionSet& loops)
    : vectors_(vectors), loops_(loops), first_capacity_(places.first_capacity) {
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
  const auto make = [&](auto& room) {
    room.of_capacities.resize(columns.padded_size() - first_capacity_);
    room.unprojected.resize(std::max(of_own, of_shared));
    room.capacities.resize(shared_.size());
    room.sweeps.resize(shared_.size());
  };
  make(std::get<Room<double>>(room_));
  make(std::get<Room<float>>(room_));

  store_series(cost, vectors.cost);
  std::vector<double> by_column(columns.padded_size());
  for (const auto side : {VariableBounds::lower, VariableBounds::upper}) {
    const bool is_lower = side == VariableBounds::lower;
    columns.from_problem<double>(bounds.slopes(side), by_column);
    store_series(is_lower ? lower_slope : upper_slope, by_column);
    fits_single_ &= std::ranges::all_of(
        by_column, [](double slope) { return slope == 0 || is_in_single_range(slope * slope); });
  }
  // A frame has its own offsets.
  auto& [doubles, floats] = series_;
  floats.assign(doubles.begin(), doubles.end());
  for (const auto side : {VariableBounds::lower, VariableBounds::upper}) {
    columns.from_problem<double>(bounds.offsets(side), by_column);
    store_series(side == VariableBounds::lower ? lower_offset : upper_offset, by_column);
  }
  doubles.shrink_to_fit();
}

void BoundedColumns::store_series(SeriesKind series, std::span<const double> by_column) {
  auto& stored = std::get<Buffer<double>>(series_);
  for (std::vector<Group>* groups : {&own_, &shared_}) {
    for (Group& group : *groups) {
      if (group.place.count == 0) continue;
      const auto values = by_column.subspan(group.place.first, in_whole_slices(group.place.count));
      group.starts[series] = stored.size();
      group.varies[series] = std::ranges::any_of(values.first(group.place.count),
                                                 [&](double value) { return value != values[0]; });
      if (group.varies[series]) {
        stored.insert(stored.end(), values.begin(), values.end());
      } else {
        stored.insert(stored.end(), lanes, values[0]);
      }
    }
  }
}

void BoundedColumns::set_variant(Variant variant) {
  auto& stored = std::get<Buffer<double>>(series_);
  if (series_of_model_) stored = *std::exchange(series_of_model_, std::nullopt);
  if (variant == Variant::model) return;
  series_of_model_ = stored;
  for (const std::vector<Group>* groups : {&own_, &shared_}) {
    for (const Group& group : *groups) {
      for (const SeriesKind kind : {cost, lower_offset, upper_offset}) {
        if (group.place.count == 0 || (kind == cost) != (variant == Variant::zero_costs)) continue;
        const std::size_t size = group.varies[kind] ? in_whole_slices(group.place.count) : lanes;
        for (double& value : std::span(stored).subspan(group.starts[kind], size))
          value = std::isfinite(value) ? 0 : value;
      }
    }
  }
}

template <class Real>
GroupSweep<Real> BoundedColumns::sweep_of(const Group& group) const {
  const auto series = [&](SeriesKind kind) {
    return Series<Real>{std::get<Buffer<Real>>(series_).data() + group.starts[kind],
                        group.varies[kind] ? SIZE_MAX : 0};
  };
  GroupSweep<Real> columns{};
  columns.count = group.place.count;
  columns.lower_slope = series(lower_slope);
  columns.upper_slope = series(upper_slope);
  columns.has_lower =
      columns.count > 0 && (group.varies[lower_slope] || columns.lower_slope.values[0] != 0);
  if constexpr (!is_single<Real>) {
    columns.cost = series(cost);
    columns.lower_offset = series(lower_offset);
    columns.upper_offset = series(upper_offset);
  }
  return columns;
}

/// Multiplies the group's columns, and sets up their step with `unprojected` as its room.
template <class Real>
GroupSweep<Real> BoundedColumns::begin(const Group& group, SellMatrix& matrix,
                                       const Sweep<Real>& sweep, Real* unprojected) const {
  const std::size_t first = group.place.first;
  GroupSweep<Real> columns = sweep_of<Real>(group);
  columns.kind = GroupSweepKind::step_and_derivatives;
  columns.preconditioner = sweep.preconditioner + first;
  columns.step = sweep.step;
  columns.current = (is_halpern(sweep) ? sweep.published : sweep.current) + first;
  if constexpr (is_single<Real>) {
    columns.cost = {sweep.cost + first, SIZE_MAX};
    columns.lower_offset = {sweep.lower + first, SIZE_MAX};
    columns.upper_offset = {sweep.upper + first, SIZE_MAX};
  } else if (is_halpern(sweep) && !sweep.holds_x) {
    columns.anchor = sweep.anchor + first;
  }
  columns.mix = sweep.previous_mix;
  columns.unprojected = unprojected;
  columns.product = sweep.product != nullptr ? sweep.product + first : unprojected;
  if (sweep.next != nullptr) columns.next = sweep.next + first;
  columns.published = sweep.published + first;
  matrix.multiply_columns(sweep, first, first + columns.count, columns.product);
  return columns;
}

template <class Real>
BoundedColumns::Capacity<Real> BoundedColumns::capacity_at(std::size_t j,
                                                           const Sweep<Real>& sweep) {
  return {(is_halpern(sweep) ? sweep.published : sweep.current)[j],
          is_halpern(sweep) && !is_single<Real> ? sweep.anchor[j] : 0, sweep.preconditioner[j],
          sweep.lower[j], sweep.upper[j]};
}

template <class Real>
double BoundedColumns::gradient_at(std::size_t j, const Sweep<Real>& sweep) const {
  return sweep.cost[j] - std::get<Room<Real>>(room_).of_capacities[j - first_capacity_];
}

template <class Real>
CapacitySearch BoundedColumns::search_from(const Capacity<Real>& capacity, double gradient,
                                           const Sweep<Real>& sweep) {
  Real current = capacity.held;
  if (is_halpern(sweep) && !sweep.holds_x)
    current = capacity.anchor + sweep.previous_mix * (current - capacity.anchor);
  const double preconditioner = capacity.preconditioner;
  return CapacitySearch({current, current - sweep.step * preconditioner * gradient, preconditioner,
                         capacity.lower, capacity.upper});
}

template <class Real>
GroupSums BoundedColumns::derivatives(GroupSweep<Real>& columns,
                                      const CapacitySearch& search) const {
  columns.capacity = static_cast<Real>(search.value());
  const GroupSums sums = loops_.run(columns);
  columns.kind = GroupSweepKind::derivatives;
  return sums;
}

/// Returns the reflected capacity.
template <class Real>
Real BoundedColumns::finish(const Group& group, GroupSweep<Real>& columns,
                            const CapacitySearch& search, const Sweep<Real>& sweep) const {
  const auto next = static_cast<Real>(search.value());
  columns.kind = GroupSweepKind::project;
  columns.capacity = next;
  loops_.run(columns);
  const Real reflected = next + (next - static_cast<Real>(search.start().current));
  const std::size_t j = group.place.capacity;
  if (j == GroupPlace::elsewhere) return reflected;
  if (sweep.next != nullptr) sweep.next[j] = next;
  return sweep.published[j] = reflected;
}

template <class Real>
void BoundedColumns::step(SellMatrix& matrix, const Sweep<Real>& sweep) {
  const LoggedEvent event(Event::primal_sweep);
  Buffer<Real>& of_capacities = std::get<Room<Real>>(room_).of_capacities;
  Buffer<Real>& unprojected = std::get<Room<Real>>(room_).unprojected;
  matrix.multiply_columns(sweep, first_capacity_, matrix.columns(), of_capacities.data());
  if (sweep.product != nullptr) std::ranges::copy(of_capacities, sweep.product + first_capacity_);
  if (!is_halpern(sweep)) {  // for the padding
    std::fill_n(sweep.next + first_capacity_, of_capacities.size(), 0);
    std::fill_n(sweep.published + first_capacity_, of_capacities.size(), 0);
  }
  for (const Group& group : own_) {
    GroupSweep<Real> columns = begin(group, matrix, sweep, unprojected.data());
    const std::size_t j = group.place.capacity;
    CapacitySearch search = search_from(capacity_at(j, sweep), gradient_at(j, sweep), sweep);
    while (!search.is_done()) search.update(derivatives(columns, search));
    finish(group, columns, search, sweep);
  }
  if (!shared_.empty()) step_shared(matrix, sweep);
}

template <class Real>
void BoundedColumns::share_capacities(const Sweep<Real>& sweep) {
  sums_.clear();
  for (const Group& group : shared_) {
    const std::size_t j = group.place.capacity;
    const auto z = j == GroupPlace::elsewhere ? Capacity<Real>{} : capacity_at(j, sweep);
    sums_.insert(sums_.end(), {z.held, z.anchor, z.preconditioner, z.lower, z.upper});
  }
  vectors_.layout.comm.allreduce(sums_, Reduce::sum);
  auto sum = sums_.begin();
  for (Capacity<Real>& z : std::get<Room<Real>>(room_).capacities) {
    for (Real* value : {&z.held, &z.anchor, &z.preconditioner, &z.lower, &z.upper})
      *value = static_cast<Real>(*sum++);
  }
}

// Every rank does every search, on the same sums, so all agree on when each is done. The first pass
// is at the current capacity, so its allreduce can bring the gradient too.
template <class Real>
void BoundedColumns::step_shared(SellMatrix& matrix, const Sweep<Real>& sweep) {
  const Comm& comm = vectors_.layout.comm;
  Room<Real>& room = std::get<Room<Real>>(room_);
  if (!is_halpern(sweep) || sweep.holds_x) share_capacities(sweep);
  sums_.clear();
  Real* unprojected = room.unprojected.data();
  for (std::size_t k = 0; k < shared_.size(); ++k) {
    room.sweeps[k] = begin(shared_[k], matrix, sweep, unprojected);
    unprojected += in_whole_slices(shared_[k].place.count);
    const auto [first, second] =
        derivatives(room.sweeps[k], search_from(room.capacities[k], 0, sweep));
    const std::size_t j = shared_[k].place.capacity;
    sums_.insert(sums_.end(),
                 {first, second, j == GroupPlace::elsewhere ? 0 : gradient_at(j, sweep)});
  }
  comm.allreduce(sums_, Reduce::sum);
  searches_.clear();
  open_.clear();
  for (std::size_t k = 0; k < shared_.size(); ++k) {
    searches_.push_back(search_from(room.capacities[k], sums_[3 * k + 2], sweep));
    searches_[k].update({sums_[3 * k], sums_[3 * k + 1]});
    open_.push_back(k);
  }
  const auto is_done = [&](std::size_t k) { return searches_[k].is_done(); };
  for (std::erase_if(open_, is_done); !open_.empty(); std::erase_if(open_, is_done)) {
    sums_.clear();
    for (const std::size_t k : open_) {
      const auto [first, second] = derivatives(room.sweeps[k], searches_[k]);
      sums_.insert(sums_.end(), {first, second});
    }
    comm.allreduce(sums_, Reduce::sum);
    for (std::size_t at = 0; at < open_.size(); ++at)
      searches_[open_[at]].update({sums_[2 * at], sums_[2 * at + 1]});
  }
  // A rank's part of a group may be short. Taken in order, the parts are read as one stream.
  for (std::size_t k = 0; k < shared_.size(); ++k)
    room.capacities[k].held = finish(shared_[k], room.sweeps[k], searches_[k], sweep);
}

template void BoundedColumns::step(SellMatrix&, const Sweep<double>&);
template void BoundedColumns::step(SellMatrix&, const Sweep<float>&);

/// Calls `of_group(group, z)` with each capacity's value z at the point, and then
/// `at_capacity(column, sum)` on its rank, with the sum of those results over all ranks. The same
/// allreduce then sums `total`, if there is one.
template <class OfGroup, class AtCapacity>
void BoundedColumns::sum_by_group(const Point& point, OfGroup of_group, AtCapacity at_capacity,
                                  double* total) const {
  for (const Group& group : own_)
    at_capacity(group.place.capacity, of_group(group, point[group.place.capacity]));

  std::vector<double> sums(shared_.size());
  const auto for_each_held = [&](auto visit) {
    for (std::size_t k = 0; k < shared_.size(); ++k) {
      if (shared_[k].place.capacity != GroupPlace::elsewhere)
        visit(shared_[k].place.capacity, sums[k]);
    }
  };
  for_each_held([&](std::size_t j, double& capacity) { capacity = point[j]; });
  vectors_.layout.comm.allreduce(sums, Reduce::sum);
  for (std::size_t k = 0; k < shared_.size(); ++k) sums[k] = of_group(shared_[k], sums[k]);
  if (total != nullptr) sums.push_back(*total);
  vectors_.layout.comm.allreduce(sums, Reduce::sum);
  if (total != nullptr) *total = sums.back();
  for_each_held(at_capacity);
}

double BoundedColumns::absorb(const Point& point, Point& products) const {
  double value = 0;
  const auto absorbed_by = [&](const Group& group, double capacity) {
    GroupSweep<double> columns = sweep_of<double>(group);
    columns.kind = GroupSweepKind::absorb;
    columns.capacity = capacity;
    columns.current = point.data() + group.place.first;
    columns.product = products.data() + group.place.first;
    const auto [by_slopes, by_offsets] = loops_.run(columns);
    value += by_offsets;
    return by_slopes;
  };
  sum_by_group(
      point, absorbed_by, [&](std::size_t j, double sum) { products[j] -= sum; }, &value);
  return value;
}

bool BoundedColumns::adjust(const Point& origin, const Point& products, SingleFrame& frame) const {
  const auto shift = [&](const Group& group, double capacity) {
    const GroupSweep<double> columns = sweep_of<double>(group);
    const auto at = [](Series<double> series, std::size_t k) {
      return series.values[k & series.mask];
    };
    double left_out = 0;
    for (std::size_t k = 0, j = group.place.first; k < columns.count; ++k, ++j) {
      const double low = at(columns.lower_slope, k);
      const double up = at(columns.upper_slope, k);
      frame.lower[j] = static_cast<float>(low * capacity + at(columns.lower_offset, k) - origin[j]);
      frame.upper[j] = static_cast<float>(up * capacity + at(columns.upper_offset, k) - origin[j]);
      const double gradient = at(columns.cost, k) - products[j];
      const double size = std::abs(gradient);
      left_out += low * (gradient + size) + up * (gradient - size);
    }
    return left_out / 2;
  };
  sum_by_group(origin, shift, [&](std::size_t j, double sum) {
    frame.cost[j] = static_cast<float>(vectors_.cost[j] - products[j] + sum);
  });
  return fits_single_;
}

}  // namespace aapdlp
