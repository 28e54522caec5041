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
  at_rest = 1,      ///< it is not expected to move
  on_boundary = 2,  ///< it touches an entry that another rank owns
  // The rows of the block preconditioner. These are never at rest.
  coupled_equality = 4,
  coupled_inequality = 8,
  // The columns of variable bounds. Their other traits do not count.
  bounded_column = 16,
  capacity_column = 32
};

/// Where the coupled rows lie among a rank's permuted rows, in whole slices. The inequalities are
/// in the middle, so that their slacks have the same order.
struct CoupledRange {
  std::size_t first = 0, first_inequality = 0, end_inequality = 0, end = 0;

  [[nodiscard]] std::size_t size() const { return end - first; }
  [[nodiscard]] std::size_t inequalities() const { return end_inequality - first_inequality; }
};

/// Where a rank's columns of one group lie among its permuted columns.
struct GroupPlace {
  static constexpr std::size_t elsewhere = SIZE_MAX;

  Index group;
  std::size_t first, count;  ///< of the bounded columns, which start a slice
  std::size_t capacity = elsewhere;
};

/// The columns of variable bounds come last: the bounded ones group by group, then the capacities.
struct GroupPlaces {
  std::size_t first = 0, first_capacity = 0;
  std::vector<GroupPlace> groups;  ///< ascending; only those with a column here
};

/// Weighs a row's work. One at rest is skipped in most iterations, and counts half.
[[nodiscard]] inline int work_factor(std::uint8_t traits) {
  return (traits & at_rest) != 0 ? 1 : 2;
}

/// The row permutation of SELL-C-sigma. Interior rows come before boundary rows. Within each, rows
/// of equal length lie together, so that slices need little padding and branches are predictable,
/// and rows at rest lie together, so that whole slices can be skipped. Coupled rows are the last of
/// the interior and the first of the boundary.
struct SellOrder {
  /// With `groups`, the rows are first sorted by those, so that the rows and columns around one
  /// capacity lie together as its bounded columns do.
  SellOrder(std::span<const Index> lengths, std::span<const std::uint8_t> traits,
            std::span<const Index> groups = {});

  [[nodiscard]] std::size_t padded_size() const { return permuted_length.size(); }
  /// A value for each row, in this order, with zeros for padding.
  [[nodiscard]] Buffer<double> permuted(const Buffer<double>& by_row) const;

  Buffer<Index> permuted_index;
  Buffer<Index> permuted_length;  ///< in whole slices
  std::vector<Index> padding;     ///< the permuted indices that hold no row
  std::size_t interior_slices = 0;
  CoupledRange coupled;
  GroupPlaces grouped;
};

}  // namespace aapdlp
