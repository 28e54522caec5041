#include "kernels/slice_draft.h"

#include <algorithm>
#include <stdexcept>
#include <utility>

namespace aapdlp {

SliceDraft::SliceDraft(Buffer<Index> length_in_slot, std::size_t interior)
    : slices(length_in_slot.size() / lanes),
      interior_slices(interior),
      length_(std::move(length_in_slot)),
      full_lines_(slices.size()) {
  std::size_t lines = 0;
  for (std::size_t s = 0; s < slices.size(); ++s) {
    const Index* const length = &length_[s * lanes];
    Index least = length[0];
    Index most = length[0];
    for (std::size_t lane = 1; lane < lanes; ++lane) {
      least = std::min(least, length[lane]);
      most = std::max(most, length[lane]);
    }
    const bool is_short = most < long_row;
    full_lines_[s] = static_cast<std::uint8_t>(is_short ? least : 0);
    slices[s].lines = is_short ? static_cast<std::uint32_t>(most) : Slice::long_rows;
    slices[s].start = static_cast<std::uint32_t>(is_short ? lines : long_starts.size());
    if (is_short) {
      lines += most;
      continue;
    }
    long_starts.push_back(static_cast<std::uint32_t>(lines));
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      lines += (length[lane] + lanes - 1) / lanes;
      long_starts.push_back(static_cast<std::uint32_t>(lines));
    }
  }
  if (lines > UINT32_MAX || long_starts.size() > UINT32_MAX) {
    throw std::length_error("the model is too large for so few ranks");
  }
  index.resize(lines * lanes);
  value.resize(lines * lanes);
}

void SliceDraft::fill(const RowBuffers& rows, std::span<const Index> slot_of_row) {
  Buffer<std::int64_t> start_in_slot(slots());
  for (std::size_t row = 0; row < slot_of_row.size(); ++row) {
    start_in_slot[slot_of_row[row]] = rows.start[row];
  }
  const auto copy = [from_index = rows.index.data(), from_value = rows.value.data(),
                     to_index = index.data(),
                     to_value = value.data()](std::size_t from, std::size_t to) {
    to_index[to] = from_index[from];
    to_value[to] = from_value[from];
  };
  for (std::size_t s = 0; s < slices.size(); ++s) {
    const std::size_t full = full_lines(s);
    const std::int64_t* const start = &start_in_slot[s * lanes];
    for (std::size_t k = 0, at = slices[s].start * lanes; k < full; ++k, at += lanes) {
#pragma GCC unroll 8
      for (std::size_t lane = 0; lane < lanes; ++lane) copy(start[lane] + k, at + lane);
    }
    if (full == slices[s].lines) continue;
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const auto [first, stride] = span_of(s * lanes + lane);
      for (std::size_t k = full, length = length_[s * lanes + lane]; k < length; ++k) {
        copy(start[lane] + k, first + k * stride);
      }
    }
  }
  pad();
}

void SliceDraft::pad() {
  for (std::size_t s = 0; s < slices.size(); ++s) {
    if (full_lines(s) == slices[s].lines) continue;
    const Index* const length = &length_[s * lanes];
    const std::size_t longest = std::max_element(length, length + lanes) - length;
    const Index real = index[span_of(s * lanes + longest).first];
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      const auto [first, stride] = span_of(s * lanes + lane);
      const std::size_t room =
          stride == 1 ? (length[lane] + lanes - 1) / lanes * lanes : slices[s].lines;
      for (std::size_t k = length[lane]; k < room; ++k) {
        index[first + k * stride] = real;
        value[first + k * stride] = 0;
      }
    }
  }
}

}  // namespace aapdlp
