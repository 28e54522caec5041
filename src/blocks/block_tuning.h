#pragma once

#include <cstdint>

namespace aapdlp {

/// How rows are grouped into blocks, and how exactly those are factorised. It is part of `Tuning`.
struct BlockTuning {
  /// A column with more entries in the coupled rows would fill its block, and is cut into single
  /// entries; but not on a rank with at most `most_dense_rows` of those rows.
  std::int64_t longest_piece = 30;
  std::int64_t most_dense_rows = 200;

  std::int64_t most_rows = 1 << 22;  ///< of one block
  /// Small components are ordered and factorised together, up to about this many rows.
  std::int64_t bundled_rows = 4096;
  /// An inequality is a *weak* row. Weak rows join components up to about this many rows.
  std::int64_t weakly_linked_rows = 4096;
  /// A row with more neighbours counts as weak, as it would put them all on one level of a search.
  std::int64_t most_neighbours_searched = 256;

  std::int64_t fill = 16;  ///< entries of a block's factor, for each nonzero of its rows
  /// The same for a block that is joined across ranks. Its interface rows must be ordered last,
  /// which adds fill, and its Schur complement counts against this budget too.
  std::int64_t fill_if_joined = 32;
  /// Smaller entries are dropped. The matrix is in the units of the expected moves, in which a
  /// typical column of K adds about 1 to it.
  double least_entry = 2e-3;
  std::int64_t longest_short_column = 7;  ///< longer ones are factorised in panels
  std::int64_t most_panel_rows = 1000;    ///< bounds the work for each entry of the factor
  /// The diagonal is raised by this share, so that rounding leaves no zero pivot where rows are
  /// dependent. Much more would blur the long waves of a large grid.
  double diagonal_shift = 1e-12;

  /// Blocks are joined within groups of at most so many ranks. One rank solves for a group's
  /// interface while the others wait, so that may have this share of a rank's rows, or else the
  /// least number.
  std::int64_t most_joined_ranks = 64;
  double interface_share = 0.5;
  std::int64_t least_interface_rows = 8192;
  /// Blocks are given up unless they leave memory for so many points of the map.
  std::int64_t spare_points = 12;
};

}  // namespace aapdlp
