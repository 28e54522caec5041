#include "kernels/sell_draft.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace aapdlp {

SellDraft::SellDraft(Buffer<Index> permuted_length, std::size_t interior)
    : slices(permuted_length.size() / lanes),
      interior_slices(interior),
      length_(std::move(permuted_length)),
      unpadded_width_(slices.size()) {
  std::size_t cache_lines = 0;
  for (std::size_t s = 0; s < slices.size(); ++s) {
    const Index* const length = &length_[s * lanes];
    Index least = length[0];
    Index most = length[0];
    for (std::size_t lane = 1; lane < lanes; ++lane) {
      least = std::min(least, length[lane]);
      most = std::max(most, length[lane]);
    }
    const bool is_short = most < long_row;
    unpadded_width_[s] = static_cast<std::uint8_t>(is_short ? least : 0);
    slices[s].width = is_short ? static_cast<std::uint32_t>(most) : Slice::long_rows;
    slices[s].start = static_cast<std::uint32_t>(is_short ? cache_lines : long_starts.size());
    if (is_short) {
      cache_lines += most;
      continue;
    }
    long_starts.push_back(static_cast<std::uint32_t>(cache_lines));
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      cache_lines += (length[lane] + lanes - 1) / lanes;
      long_starts.push_back(static_cast<std::uint32_t>(cache_lines));
    }
  }
  if (cache_lines > UINT32_MAX || long_starts.size() > UINT32_MAX) {
    throw std::length_error("a rank's part of the matrix has over 2^35 entries; use more ranks");
  }
  index.resize(cache_lines * lanes);
  value.resize(cache_lines * lanes);
}

void SellDraft::fill(const RowBuffers& rows, std::span<const Index> permuted_index) {
  Buffer<std::int64_t> permuted_start(padded_size());
  for (std::size_t row = 0; row < permuted_index.size(); ++row) {
    permuted_start[permuted_index[row]] = rows.start[row];
  }
  const auto copy = [from_index = rows.index.data(), from_value = rows.value.data(),
                     to_index = index.data(),
                     to_value = value.data()](std::size_t from, std::size_t to) {
    to_index[to] = from_index[from];
    to_value[to] = from_value[from];
  };
  for (std::size_t s = 0; s < slices.size(); ++s) {
    const std::size_t full = unpadded_width(s);
    const std::int64_t* const start = &permuted_start[s * lanes];
    for (std::size_t k = 0, at = slices[s].start * lanes; k < full; ++k, at += lanes) {
#pragma GCC unroll 8
      for (std::size_t lane = 0; lane < lanes; ++lane) copy(start[lane] + k, at + lane);
    }
    if (full == slices[s].width) continue;
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const auto [first, stride] = span_of(s * lanes + lane);
      for (std::size_t k = full, length = length_[s * lanes + lane]; k < length; ++k) {
        copy(start[lane] + k, first + k * stride);
      }
    }
  }
  pad();
}

void SellDraft::pad() {
  for (std::size_t s = 0; s < slices.size(); ++s) {
    if (unpadded_width(s) == slices[s].width) continue;
    const Index* const length = &length_[s * lanes];
    const std::size_t longest = std::max_element(length, length + lanes) - length;
    const Index real = index[span_of(s * lanes + longest).first];
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const auto [first, stride] = span_of(s * lanes + lane);
      const std::size_t room =
          stride == 1 ? (length[lane] + lanes - 1) / lanes * lanes : slices[s].width;
      for (std::size_t k = length[lane]; k < room; ++k) {
        index[first + k * stride] = real;
        value[first + k * stride] = 0;
      }
    }
  }
}

}  // namespace aapdlp
