#pragma once

#include <optional>
#include <span>
#include <vector>

#include "model/sparse.h"
#include "parallel/halo.h"
#include "parallel/petsc.h"
#include "parallel/split.h"

namespace aapdlp {

/// A row-partitioned PETSc AIJ matrix, and direct access to the blocks that it is made of.
///
/// A vector is *extended* when this rank's slice is followed by the ghosts that its rows touch.
class Matrix {
 public:
  /// From this rank's rows, with global and ascending columns. Collective.
  Matrix(const Comm& comm, SparseRows rows, const Split& columns);

  [[nodiscard]] Index local_rows() const { return static_cast<Index>(own_.start.size() - 1); }
  [[nodiscard]] std::int64_t local_nonzeros() const {
    return static_cast<std::int64_t>(own_.index.size() + foreign_.index.size());
  }
  [[nodiscard]] Index length(Index row) const {
    const Index own = own_.start[row + 1] - own_.start[row];
    return halo_ ? own + foreign_.start[row + 1] - foreign_.start[row] : own;
  }

  /// MatMult. Collective.
  void multiply(_p_Vec* vector, _p_Vec* product) const;

  /// Fills `extended` from this rank's slice and those of the others. Collective.
  void extend(std::span<const double> slice, std::vector<double>& extended) const;
  void extend(std::span<const Index> slice, std::vector<Index>& extended) const;

  /// Calls `visit(place, value)` for each entry of a local row; `place` is in an extended vector.
  template <class Visit>
  void for_each_entry(Index row, Visit visit) const {
    for (Index k = own_.start[row], end = own_.start[row + 1]; k < end; ++k) {
      visit(own_.index[k], own_.value[k]);
    }
    if (ghosts_ == 0) return;
    for (Index k = foreign_.start[row], end = foreign_.start[row + 1]; k < end; ++k) {
      visit(local_columns_ + foreign_.index[k], foreign_.value[k]);
    }
  }

 private:
  struct Block {
    std::vector<Index> start{0};
    std::vector<Index> index;
    std::vector<double> value;
  };

  void split_into_blocks(const SparseRows& rows, const Split& columns);

  Block own_, foreign_;  // the Mat works on these arrays, so they outlive it
  Index local_columns_;
  Index ghosts_ = 0;
  PetscHandle<_p_Mat> mat_;
  std::optional<Halo> halo_;  // none on one rank
};

/// This rank's rows of the transpose, given that ranks hold the matrix's rows as `rows` says and
/// are to hold its columns as `columns` says. Collective.
[[nodiscard]] SparseRows transposed(const Comm& comm, const SparseRows& matrix, const Split& rows,
                                    const Split& columns);

}  // namespace aapdlp
