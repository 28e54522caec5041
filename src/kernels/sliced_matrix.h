#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "kernels/slice_draft.h"
#include "kernels/sweep.h"
#include "parallel/memory.h"

namespace aapdlp {

/// The vectors that a sweep's update reads, with an entry for each slot; rows have no cost.
struct SlotVectors {
  const double *cost, *lower, *upper;
};

/// A rank's rows in the form that the sweeps read.
class SlicedMatrix {
 public:
  /// The draft's indices are places in an input vector of `input_size` entries.
  SlicedMatrix(SliceDraft draft, std::size_t input_size, const SlotVectors& vectors);

  [[nodiscard]] SliceRun interior() { return run(0, interior_slices_, listed_[0]); }
  [[nodiscard]] SliceRun boundary() { return run(interior_slices_, slices_.size(), listed_[1]); }

  /// Puts every slice on its run's list.
  void list_all();

 private:
  template <std::size_t Bytes>
  void pack_places(const Buffer<Index>& index);
  void share_equal_values();
  [[nodiscard]] SliceRun run(std::size_t first, std::size_t end, std::size_t& listed);

  std::vector<Slice> slices_;
  std::vector<std::uint32_t> long_starts_;
  std::size_t interior_slices_;
  PlaceForm form_;
  Buffer<std::byte> places_;
  Buffer<std::uint32_t> value_lines_;
  Buffer<double> values_;
  Buffer<std::uint32_t> lists_;  // a run's starts at its first slice
  std::array<std::size_t, 2> listed_{};
};

}  // namespace aapdlp
