#include "kernels/sell_order.h"

#include <algorithm>
#include <array>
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

}  // namespace

SellOrder::SellOrder(std::span<const Index> lengths, std::span<const std::uint8_t> traits)
    : permuted_index(lengths.size()) {
  const std::size_t rows = lengths.size();
  Buffer<std::uint16_t> keys(rows);
  for_each_index(0, rows,
                 [key = keys.data(), trait = traits.data(), length = lengths.data()](
                     std::size_t row) { key[row] = key_of(trait[row], length[row]); });
  std::vector<ByKey> windows(rows / sort_window + 1);
  for (std::size_t row = 0; row < rows; ++row) ++windows[row / sort_window][keys[row]];

  permuted_length.resize(allot_indices(windows, *this));
  for (const Index permuted : padding) permuted_length[permuted] = 0;
  for (std::size_t row = 0; row < rows; ++row) {
    const Index permuted = windows[row / sort_window][keys[row]]++;
    permuted_index[row] = permuted;
    permuted_length[permuted] = lengths[row];
  }
}

Buffer<double> SellOrder::permuted(const Buffer<double>& by_row) const {
  Buffer<double> values(padded_size());
  for (std::size_t row = 0; row < by_row.size(); ++row) values[permuted_index[row]] = by_row[row];
  for (const Index index : padding) values[index] = 0;
  return values;
}

}  // namespace aapdlp
