#include "kernels/sell_order.h"

#include <algorithm>
#include <array>
#include <functional>
#include <numeric>
#include <utility>

#include "kernels/sweep.h"
#include "parallel/vector_loops.h"

namespace aapdlp {
namespace {

/// Rows are sorted within windows of this many (sigma), which keeps what locality the model's order
/// has.
constexpr std::size_t sort_window = 8192;

/// A row's key is its traits and its length, with all long rows alike.
constexpr std::size_t lengths_told_apart = long_row + 1;
using ByKey = std::array<Index, (coupled_inequality + on_boundary + 1) * lengths_told_apart>;

constexpr std::uint16_t key_of(unsigned traits, Index length) {
  return static_cast<std::uint16_t>(traits * lengths_told_apart + std::min(length, long_row));
}

/// Turns each window's counts into the first permuted index of each key. Returns the padded size.
std::size_t allot_indices(std::vector<ByKey>& windows, SellOrder& order) {
  Index next = 0;
  const auto allot = [&](Index& count) { next += std::exchange(count, next); };
  const auto pad_to_slice = [&] {
    while (next % lanes != 0) order.padding.push_back(next++);
  };
  // Returns where the section starts.
  const auto allot_section = [&](unsigned traits) {
    const std::size_t first = next;
    const bool may_rest = traits <= on_boundary;
    for (ByKey& window : windows) allot(window[key_of(traits, long_row)]);
    for (ByKey& window : windows) {
      if (may_rest) allot(window[key_of(traits | at_rest, long_row)]);
    }
    pad_to_slice();
    // Lengths fall and rise in turn, so that a slice that spans two groups needs little padding.
    for (ByKey& window : windows) {
      for (Index length = long_row; length-- > 0;) allot(window[key_of(traits, length)]);
      for (Index length = 0; may_rest && length < long_row; ++length) {
        allot(window[key_of(traits | at_rest, length)]);
      }
    }
    pad_to_slice();
    return first;
  };
  allot_section(0);
  order.coupled.first = allot_section(coupled_equality);
  order.coupled.first_inequality = allot_section(coupled_inequality);
  order.interior_slices = allot_section(coupled_inequality | on_boundary) / lanes;
  order.coupled.end_inequality = allot_section(coupled_equality | on_boundary);
  order.coupled.end = allot_section(on_boundary);
  return next;
}

/// The rows, stably sorted by group.
Buffer<Index> by_group(std::span<const Index> groups) {
  std::vector<Index> next(std::ranges::max(groups) + 3);  // a group may be -1
  for (const Index group : groups) ++next[group + 2];
  std::partial_sum(next.begin(), next.end(), next.begin());
  Buffer<Index> rows(groups.size());
  for (Index row = 0; row < std::ssize(groups); ++row) rows[next[groups[row] + 1]++] = row;
  return rows;
}

/// Gives these rows the next permuted indices, the longest first, and pads to a whole slice.
void append_rows(std::span<Index> rows, std::span<const Index> lengths, SellOrder& order) {
  const auto shortness = [&](Index row) { return -lengths[row]; };
  if (!std::ranges::is_sorted(rows, {}, shortness)) std::ranges::stable_sort(rows, {}, shortness);
  for (const Index row : rows) {
    order.permuted_index[row] = static_cast<Index>(order.padded_size());
    order.permuted_length.push_back(lengths[row]);
  }
  while (order.padded_size() % lanes != 0) {
    order.padding.push_back(static_cast<Index>(order.padded_size()));
    order.permuted_length.push_back(0);
  }
}

/// `rows` are the columns of variable bounds, sorted by group.
void append_groups(std::span<const Index> rows, std::span<const Index> lengths,
                   std::span<const std::uint8_t> traits, std::span<const Index> groups,
                   SellOrder& order) {
  std::vector<GroupPlace>& places = order.grouped.groups;
  order.grouped.first = order.padded_size();
  std::vector<Index> capacities;
  for (auto row = rows.begin(); row != rows.end();) {
    const Index group = groups[*row];
    std::vector<Index> bounded;
    for (; row != rows.end() && groups[*row] == group; ++row)
      ((traits[*row] & capacity_column) != 0 ? capacities : bounded).push_back(*row);
    places.push_back({group, order.padded_size(), bounded.size()});
    append_rows(bounded, lengths, order);
  }
  order.grouped.first_capacity = order.padded_size();
  append_rows(capacities, lengths, order);
  for (const Index row : capacities) {
    std::ranges::lower_bound(places, groups[row], {}, &GroupPlace::group)->capacity =
        order.permuted_index[row];
  }
}

/// Orders the `count` rows that `row_at` gives, in windows of that sequence.
template <class RowAt>
void order_in_windows(std::size_t count, RowAt row_at, std::span<const Index> lengths,
                      std::span<const std::uint8_t> traits, SellOrder& order) {
  Buffer<std::uint16_t> keys(count);
  for_each_index(0, count,
                 [row_at, key = keys.data(), trait = traits.data(), length = lengths.data()](
                     std::size_t at) { key[at] = key_of(trait[row_at(at)], length[row_at(at)]); });
  std::vector<ByKey> windows(count / sort_window + 1);
  for (std::size_t at = 0; at < count; ++at) ++windows[at / sort_window][keys[at]];

  order.permuted_length.resize(allot_indices(windows, order));
  for (const Index permuted : order.padding) order.permuted_length[permuted] = 0;
  for (std::size_t at = 0; at < count; ++at) {
    const Index permuted = windows[at / sort_window][keys[at]]++;
    order.permuted_index[row_at(at)] = permuted;
    order.permuted_length[permuted] = lengths[row_at(at)];
  }
}

}  // namespace

SellOrder::SellOrder(std::span<const Index> lengths, std::span<const std::uint8_t> traits,
                     std::span<const Index> groups)
    : permuted_index(lengths.size()) {
  if (groups.empty()) {
    order_in_windows(lengths.size(), std::identity(), lengths, traits, *this);
    grouped.first = grouped.first_capacity = padded_size();
    return;
  }
  Buffer<Index> rows = by_group(groups);
  const auto last = std::stable_partition(rows.begin(), rows.end(), [&](Index row) {
    return (traits[row] & (bounded_column | capacity_column)) == 0;
  });
  order_in_windows(
      last - rows.begin(), [row = rows.data()](std::size_t at) { return row[at]; }, lengths, traits,
      *this);
  append_groups({last, rows.end()}, lengths, traits, groups, *this);
}

Buffer<double> SellOrder::permuted(const Buffer<double>& by_row) const {
  Buffer<double> values(padded_size());
  for (std::size_t row = 0; row < by_row.size(); ++row) values[permuted_index[row]] = by_row[row];
  for (const Index index : padding) values[index] = 0;
  return values;
}

}  // namespace aapdlp
