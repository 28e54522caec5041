#pragma once

#include <vector>

#include "blocks/joined_blocks.h"
#include "kernels/submatrix.h"

namespace aapdlp {

/// What the block preconditioner keeps together of each of a rank's columns: its entries in the
/// coupled rows of the rank's group. Groups are as large as the budget for their interfaces allows.
class WholeColumns {
 public:
  /// The arguments must outlive this. Collective.
  WholeColumns(const Comm& comm, const Submatrix& submatrix, const BlockTuning& tuning);

  [[nodiscard]] const SharedRows& shared() const { return shared_; }
  /// Row j has column j's entries, numbered among this rank's coupled rows and ghosts. It is empty
  /// if the column is cut into single entries.
  [[nodiscard]] SparseRows entries() const;

 private:
  struct Entry {
    Index row;  ///< global
    double value;
  };
  struct GlobalRange {
    std::int64_t first, end;
  };

  [[nodiscard]] bool is_mine(Index row) const { return row >= mine_.first && row < mine_.end; }
  void find_piece(std::size_t column, int group_size, std::vector<Entry>& piece) const;
  [[nodiscard]] SharedRows shared_within(int group_size) const;

  Comm comm_;
  const SellDraft& columns_;
  const Split& rows_;
  GlobalRange mine_;
  std::vector<GlobalRange> coupled_;  // of each rank
  std::int64_t longest_whole_, longest_local_;
  SharedRows shared_;
};

}  // namespace aapdlp
