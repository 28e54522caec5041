#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "model/sparse.h"
#include "parallel/memory.h"

namespace aapdlp {

/// From this length on, a row is multiplied on its own.
inline constexpr Index long_row = 64;

/// What decides where a row goes among a rank's slices, besides its length. These are bits.
enum RowTrait : std::uint8_t {
  at_rest = 1,     ///< it is not expected to move
  on_boundary = 2  ///< it touches an entry that another rank owns
};

/// A rank's rows in the order of the sweeps: interior rows before boundary rows, rows of equal
/// length together, so that slices need little padding and branches are predictable, and rows at
/// rest together, so that whole slices can be passed over.
struct SlotOrder {
  SlotOrder(std::span<const Index> lengths, std::span<const std::uint8_t> traits);

  [[nodiscard]] std::size_t slots() const { return length_in_slot.size(); }

  Buffer<Index> slot_of_row;
  Buffer<Index> length_in_slot;  ///< in whole slices
  std::vector<Index> padding;    ///< the slots without a row
  std::size_t interior_slices = 0;
};

}  // namespace aapdlp
