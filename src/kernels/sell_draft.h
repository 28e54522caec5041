#pragma once

#include <cstdint>
#include <numeric>
#include <vector>

#include "kernels/sell_order.h"
#include "kernels/sweep.h"

namespace aapdlp {

/// Compressed rows that are written before they are read, so that nothing needs clearing.
struct RowBuffers {
  Buffer<std::int64_t> start;
  Buffer<Index> index;
  Buffer<double> value;
};

/// A rank's rows at their final positions in a SellRows, with a plain index and value for each.
class SellDraft {
 public:
  /// A row's entries lie at `first`, `first + stride` and so on.
  struct Span {
    std::size_t first, stride;
  };

  /// With room for every entry. They are to be written, and then `pad` called.
  SellDraft(Buffer<Index> permuted_length, std::size_t interior_slices);

  /// Writes all entries, and pads.
  void fill(const RowBuffers& rows, std::span<const Index> permuted_index);
  /// Padding has the coefficient 0 and the index of a real entry.
  void pad();

  [[nodiscard]] std::size_t padded_size() const { return length_.size(); }
  [[nodiscard]] std::int64_t nonzeros() const {
    return std::accumulate(length_.begin(), length_.end(), std::int64_t{0});
  }
  [[nodiscard]] Index length(std::size_t row) const { return length_[row]; }
  [[nodiscard]] Span span_of(std::size_t row) const {
    const Slice& slice = slices[row / lanes];
    if (slice.width != Slice::long_rows) return {slice.start * lanes + row % lanes, lanes};
    return {long_starts[slice.start + row % lanes] * lanes, 1};
  }

  /// Calls `visit(row, index, value)` for each entry, slice by slice and in the order of memory.
  template <class Visit>
  void for_each_entry(Visit visit) const;

  std::vector<Slice> slices;  ///< without the cache lines of their vectors
  std::vector<std::uint32_t> long_starts;
  std::size_t interior_slices;
  Buffer<Index> index;
  Buffer<double> value;

 private:
  /// The length of a slice's shortest row; 0 for a slice of long rows.
  [[nodiscard]] std::uint32_t unpadded_width(std::size_t slice) const {
    return unpadded_width_[slice];
  }

  Buffer<Index> length_;
  Buffer<std::uint8_t> unpadded_width_;
};

template <class Visit>
void SellDraft::for_each_entry(Visit visit) const {
  const Index* const indices = index.data();
  const double* const values = value.data();
  for (std::size_t s = 0; s < slices.size(); ++s) {
    const std::size_t full = unpadded_width(s);
    const auto first_permuted = static_cast<Index>(s * lanes);
    for (std::size_t at = slices[s].start * lanes, end = at + full * lanes; at < end; at += lanes) {
#pragma GCC unroll 8
      for (Index lane = 0; lane < Index{lanes}; ++lane) {
        visit(first_permuted + lane, indices[at + lane], values[at + lane]);
      }
    }
    if (full == slices[s].width) continue;
    for (Index row = first_permuted; row < first_permuted + Index{lanes}; ++row) {
      const auto [first, stride] = span_of(row);
      for (std::size_t at = first + full * stride, end = first + length_[row] * stride; at < end;
           at += stride) {
        visit(row, indices[at], values[at]);
      }
    }
  }
}

}  // namespace aapdlp
