#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <vector>

#include "kernels/sell_draft.h"
#include "kernels/sweep.h"
#include "parallel/memory.h"

namespace aapdlp {

/// The vectors that a sweep's update reads, with an entry for each permuted row; rows have no cost.
/// All are null for rows that are only multiplied.
struct RowVectors {
  const double *cost, *lower, *upper;
};

/// A rank's rows in SELL-C-sigma, with compressed indices and shared coefficients.
class SellRows {
 public:
  /// The draft's indices point into an input vector of `input_size` entries. The rows from
  /// `first_grouped` on are the columns of variable bounds.
  SellRows(SellDraft draft, std::size_t input_size, const RowVectors& vectors,
           const std::optional<CoupledRange>& coupled = {},
           std::optional<std::size_t> first_grouped = {});

  // The five runs of slices, in order. Those of coupled rows and of groups have no list.
  [[nodiscard]] SliceRun interior() { return run(0, first_coupled_, &listed_[0]); }
  [[nodiscard]] SliceRun coupled_interior() { return run(first_coupled_, interior_slices_); }
  [[nodiscard]] SliceRun coupled_boundary() { return run(interior_slices_, end_coupled_); }
  [[nodiscard]] SliceRun boundary() { return run(end_coupled_, first_grouped_, &listed_[1]); }
  [[nodiscard]] SliceRun grouped() { return run(first_grouped_, slices_.size()); }

  /// Makes the coefficients in single precision, once. False if one is out of range.
  [[nodiscard]] bool round_values();
  /// Puts every slice on its run's list.
  void list_all();
  /// Of a sweep that does `per_row` besides the products. For `Visit::listed` it is an estimate,
  /// which takes the listed slices for average ones.
  [[nodiscard]] double flops(Visit visit, double per_row) const;

 private:
  template <std::size_t Bytes>
  void pack_indices(const Buffer<Index>& index);
  void share_equal_values();
  [[nodiscard]] SliceRun run(std::size_t first, std::size_t end, std::size_t* listed = nullptr);

  IndexFormat form_;
  std::vector<Slice> slices_;
  std::vector<std::uint32_t> long_starts_;
  std::size_t interior_slices_, first_coupled_, end_coupled_, first_grouped_;
  std::int64_t nonzeros_;
  Buffer<std::byte> indices_;
  Buffer<std::uint32_t> value_lines_;
  Buffer<double> values_;
  Buffer<float> single_values_;
  bool fits_single_ = true;
  Buffer<std::uint32_t> lists_;  // a run's starts at its first slice
  std::array<std::size_t, 2> listed_{};
};

}  // namespace aapdlp
