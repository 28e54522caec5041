#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <span>
#include <vector>

#include "blocks/block_diagonal.h"
#include "blocks/interface_system.h"
#include "blocks/room_for_blocks.h"

namespace aapdlp {

/// Which rows the ranks of a group share.
struct SharedRows {
  int group_size = 1;  ///< the same on all ranks; 1 if none shares a row
  Border border = {};
  std::vector<Index> global_rows = {};  ///< of the border
};

/// The matrix M of `BlockDiagonal`, summed over the ranks. Each has its own columns' pieces whole,
/// eliminates the rows that only it touches, and leaves the rest to an `InterfaceSystem`. So M is
/// nearly the one that a single rank would have.
///
/// Vectors have this rank's rows and then its ghosts. Every call but the accessors is collective.
/// The constructor and `factorise` may throw NoRoomForBlocks.
class JoinedBlocks {
 public:
  /// The other arguments are those of `BlockDiagonal`. `columns` must not communicate.
  JoinedBlocks(const Comm& comm, const SharedRows& shared,
               const std::function<SparseRows()>& columns, std::span<const Index> row_lengths,
               RowRange inequalities, const BlockTuning& tuning, SpareRoom spare);

  [[nodiscard]] const BlockDiagonal& local() const { return *local_; }
  [[nodiscard]] std::size_t ghosts() const { return local_->border().ghosts; }

  /// Gives each ghost its owner's value.
  void fetch_ghosts(std::span<double> vector);
  /// Adds each ghost to its owner's value, and sets it to zero.
  void return_ghosts(std::span<double> vector);

  /// As `BlockDiagonal::factorise`, but false on all ranks if on any. The ghosts need their
  /// owners' `units`, which may be rounded, and zeros in `diagonal`.
  [[nodiscard]] bool factorise(std::span<const double> weights, std::span<double> diagonal,
                               std::span<double> units, FactorWork& work);

  /// M^-1 b is S solve(S b), with the scales S of `local`. The ghosts are only room to work in.
  void solve(std::span<double> vector);
  /// This rank's part of |b|_M^2, given S^-1 b. It overwrites the vector.
  [[nodiscard]] double square(std::span<double> vector);

  /// The rows of the interface that this rank solves for.
  [[nodiscard]] std::int64_t interface_rows() const { return interface_ ? interface_->rows() : 0; }
  /// The entries of this rank's factors.
  [[nodiscard]] std::int64_t fill() const {
    return local_->fill() + (interface_ ? interface_->fill() : 0);
  }

 private:
  void zero_ghosts(std::span<double> vector) const;
  template <class Work>
  void on_border(std::span<double> vector, Work work);

  Comm comm_;
  BlockTuning tuning_;
  SpareRoom spare_;
  std::unique_ptr<BlockDiagonal> local_;
  std::optional<InterfaceSystem> interface_;
  std::vector<double> border_values_;
};

}  // namespace aapdlp
