#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "kernels/sweep.h"
#include "model/sparse.h"
#include "parallel/memory.h"

namespace aapdlp {

/// What decides where a row goes among a rank's slices.
struct RowKind {
  Index length;
  bool boundary;  ///< it touches an entry that another rank owns
};

/// A rank's rows in the order of the sweeps: interior rows before boundary rows, and rows of equal
/// length together, so that slices need little padding and branches are predictable.
struct SlotOrder {
  static constexpr Index padding = -1;

  explicit SlotOrder(std::span<const RowKind> rows);

  std::vector<Index> row_in_slot;  ///< in whole slices
  std::size_t interior_slices = 0;
};

/// The vectors that a sweep's update reads, with an entry for each slot; rows have no cost.
struct SlotVectors {
  const double *cost, *lower, *upper;
};

/// A rank's rows in the form that the sweeps read.
class SlicedMatrix {
 public:
  /// The matrix's indices are places in an input vector of `input_size` entries.
  SlicedMatrix(const SparseRows& matrix, const SlotOrder& order, std::size_t input_size,
               const SlotVectors& vectors);

  [[nodiscard]] SliceRun interior() const { return run(0, interior_slices_, 0, 0); }
  [[nodiscard]] SliceRun boundary() const {
    return run(interior_slices_, slices_.size(), interior_lines_, interior_long_rows_);
  }

 private:
  class Builder;

  [[nodiscard]] SliceRun run(std::size_t first, std::size_t end, std::size_t line,
                             std::size_t long_row_number) const;

  std::vector<Slice> slices_;
  std::vector<std::uint64_t> places_;
  std::vector<std::uint32_t> value_lines_;
  std::vector<std::uint32_t> long_lines_;
  Doubles values_;
  PlaceForm form_;
  std::size_t words_a_line_;
  std::size_t interior_slices_;
  std::size_t interior_lines_ = 0;
  std::size_t interior_long_rows_ = 0;
};

}  // namespace aapdlp
