#pragma once

#include <cstdint>
#include <vector>

#include "kernels/slot_order.h"
#include "kernels/sweep.h"

namespace aapdlp {

/// Compressed rows that are written before they are read, so that nothing needs clearing.
struct RowBuffers {
  Buffer<std::int64_t> start;
  Buffer<Index> index;
  Buffer<double> value;
};

/// A rank's rows at their final positions in a SlicedMatrix, with a plain index and value for each.
class SliceDraft {
 public:
  /// A slot's entries lie at `first`, `first + stride` and so on.
  struct Span {
    std::size_t first, stride;
  };

  /// With room for every entry. They are to be written, and then `pad` called.
  SliceDraft(Buffer<Index> length_in_slot, std::size_t interior_slices);

  /// Writes all entries, and pads.
  void fill(const RowBuffers& rows, std::span<const Index> slot_of_row);
  /// Padding has the coefficient 0 and the index of a real entry.
  void pad();

  [[nodiscard]] std::size_t slots() const { return length_.size(); }
  [[nodiscard]] Index length(std::size_t slot) const { return length_[slot]; }
  [[nodiscard]] Span span_of(std::size_t slot) const {
    const Slice& slice = slices[slot / lanes];
    if (slice.lines != Slice::long_rows) return {slice.start * lanes + slot % lanes, lanes};
    return {long_starts[slice.start + slot % lanes] * lanes, 1};
  }

  /// Calls `visit(slot, index, value)` for each entry, slice by slice and in the order of memory.
  template <class Visit>
  void for_each_entry(Visit visit) const;

  std::vector<Slice> slices;  ///< without the lines of their vectors
  std::vector<std::uint32_t> long_starts;
  std::size_t interior_slices;
  Buffer<Index> index;
  Buffer<double> value;

 private:
  /// How many of a slice's lines have an entry of every row. None of a slice of long rows.
  [[nodiscard]] std::uint32_t full_lines(std::size_t slice) const { return full_lines_[slice]; }

  Buffer<Index> length_;
  Buffer<std::uint8_t> full_lines_;
};

template <class Visit>
void SliceDraft::for_each_entry(Visit visit) const {
  const Index* const indices = index.data();
  const double* const values = value.data();
  for (std::size_t s = 0; s < slices.size(); ++s) {
    const std::size_t full = full_lines(s);
    const auto first_slot = static_cast<Index>(s * lanes);
    for (std::size_t at = slices[s].start * lanes, end = at + full * lanes; at < end; at += lanes) {
#pragma GCC unroll 8
      for (Index lane = 0; lane < Index{lanes}; ++lane) {
        visit(first_slot + lane, indices[at + lane], values[at + lane]);
      }
    }
    if (full == slices[s].lines) continue;
    for (Index slot = first_slot; slot < first_slot + Index{lanes}; ++slot) {
      const auto [first, stride] = span_of(slot);
      for (std::size_t at = first + full * stride, end = first + length_[slot] * stride; at < end;
           at += stride) {
        visit(slot, indices[at], values[at]);
      }
    }
  }
}

}  // namespace aapdlp
