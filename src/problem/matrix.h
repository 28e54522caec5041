#pragma once

#include <algorithm>
#include <optional>
#include <span>
#include <vector>

#include "model/lp.h"
#include "parallel/ghosts.h"
#include "parallel/petsc.h"
#include "parallel/point.h"
#include "parallel/split.h"

namespace aapdlp {

/// What a model is held for. One that is only presolved and judged against needs no Mat, whose own
/// tables take more than the entries do if the rows are short.
enum class ModelUse { iterating, judging };

/// A row-partitioned PETSc AIJ matrix, and direct access to the arrays that it is made of.
///
/// A vector with a value for each column is *ghosted* when this rank's slice is followed by the
/// ghosts that its rows touch.
///
/// A dense row is empty on its own rank and in the Mat. Every rank has a *part* of it, with the
/// entries in that rank's columns, and `for_each_entry` takes the parts as further rows.
///
/// Every call but the accessors and `for_each_entry` is collective.
class Matrix {
 public:
  /// From this rank's rows, as an Lp has them.
  Matrix(const Comm& comm, SparseRows rows, const DenseRows& dense, const Split& columns,
         ModelUse use);

  [[nodiscard]] Index local_rows() const { return local_rows_; }
  [[nodiscard]] Index local_columns() const { return local_columns_; }
  /// The length of a ghosted vector.
  [[nodiscard]] Index ghosted_size() const { return local_columns_ + ghosts_; }
  [[nodiscard]] std::int64_t local_nonzeros() const {
    return static_cast<std::int64_t>(own_.index.size() + foreign_.index.size());
  }
  [[nodiscard]] Index length(Index row) const {
    const Index own = own_.start[row + 1] - own_.start[row];
    return ghost_exchange_ ? own + foreign_.start[row + 1] - foreign_.start[row] : own;
  }

  [[nodiscard]] bool has_mat() const { return mat_ != nullptr; }
  /// A copy that has its Mat.
  [[nodiscard]] Matrix rebuilt(const Comm& comm, const Split& columns) const;

  /// products.y = K z.x, by MatMult if there is a Mat.
  void multiply(const Point& z, Point& products) const;
  /// The product with the transpose. Rows with a zero in `vector` cost next to nothing.
  void multiply_transposed(std::span<const double> vector, std::span<double> product) const;
  /// MatTranspose, which lacks the dense rows. `add_dense_transposed` completes its product.
  [[nodiscard]] PetscHandle<_p_Mat> transposed() const;
  void add_dense_transposed(std::span<const double> vector, std::span<double> product) const;

  [[nodiscard]] bool has_dense_rows() const { return !dense_rows_.empty(); }
  /// Calls `visit(part, value)` for each part, with its row's entry of the distributed `by_row`.
  template <class T, class Visit>
  void for_each_dense_part(const T* by_row, Visit visit) const {
    if (!dense_exchange_) return;
    std::vector<T> values(dense_rows_.size());
    dense_exchange_->fetch(by_row, values.data());
    for (Index k = 0; k < std::ssize(values); ++k) visit(local_rows_ + k, values[k]);
  }
  /// Calls `visit(row, value)` on the rank of each dense row, with `of_part(part)` of each rank.
  template <class OfPart, class Visit>
  void collect_dense_parts(OfPart of_part, Visit visit) const {
    if (!dense_exchange_) return;
    std::vector<decltype(of_part(0))> values(dense_rows_.size());
    for (Index k = 0; k < std::ssize(values); ++k) values[k] = of_part(local_rows_ + k);
    dense_exchange_->give_back(values.data(), visit);
  }
  /// Sets each entry of `by_row` to `of_row(row)`, summed over the parts of a dense row.
  template <class T, class OfRow>
  void sum_rows(T* by_row, OfRow of_row) const {
    for (Index row = 0; row < local_rows_; ++row) by_row[row] = of_row(row);
    collect_dense_parts(of_row, [&](Index row, T sum) { by_row[row] += sum; });
  }
  /// Calls `visit(row, value)` for each row and each part, with its row's entry of `by_row`.
  template <class T, class Visit>
  void for_each_row(const T* by_row, Visit visit) const {
    for (Index row = 0; row < local_rows_; ++row) visit(row, by_row[row]);
    for_each_dense_part(by_row, visit);
  }

  /// Fills in the ghosts of a ghosted vector from their owners.
  template <class T>
  void fetch_ghosts(std::vector<T>& ghosted) const {
    if (ghost_exchange_) ghost_exchange_->fetch(ghosted.data(), ghosted.data() + local_columns_);
  }
  /// Joins what the ghosts of a ghosted vector hold to their owners' values.
  template <class T, class Join = std::plus<>>
  void return_ghosts(std::vector<T>& ghosted, Join join = {}) const {
    if (ghost_exchange_)
      ghost_exchange_->give_back(ghosted.data() + local_columns_, ghosted.data(), join);
  }
  template <class T>
  [[nodiscard]] std::vector<T> ghosted(std::span<const T> slice) const {
    std::vector<T> values;
    values.reserve(ghosted_size());
    values.assign(slice.begin(), slice.end());
    values.resize(ghosted_size());
    fetch_ghosts(values);
    return values;
  }

  /// Calls `visit(local, value)` for each entry of a local row; `local` indexes a ghosted vector.
  template <class Visit>
  void for_each_entry(Index row, Visit visit) const {
    own_.for_each_entry(row, 0, visit);
    if (ghosts_ > 0) foreign_.for_each_entry(row, local_columns_, visit);
  }
  /// The same in the order of the global columns, which does not depend on the rank count.
  template <class Visit>
  void for_each_entry_in_order(Index row, Visit visit) const {
    const auto of_ghosts = [&](bool before) {
      if (ghosts_ == 0) return;
      foreign_.for_each_entry(row, local_columns_, [&](Index local, double value) {
        if ((local < local_columns_ + ghosts_before_) == before) visit(local, value);
      });
    };
    of_ghosts(true);
    own_.for_each_entry(row, 0, visit);
    of_ghosts(false);
  }

 private:
  struct Csr {
    std::vector<Index> start{0};
    std::vector<Index> index;
    std::vector<double> value;

    template <class Visit>
    void for_each_entry(Index row, Index first_local, Visit visit) const {
      const Index* const indices = index.data();
      const double* const values = value.data();
      for (Index k = start[row], end = start[row + 1]; k < end; ++k) {
        visit(first_local + indices[k], values[k]);
      }
    }
  };

  void split_by_owner(const SparseRows& rows, const SparseRows& parts, const Split& columns);
  [[nodiscard]] std::vector<Index> make_mat(const Comm& comm);
  [[nodiscard]] std::vector<Index> number_ghosts();

  Csr own_, foreign_;  // the Mat works on these arrays, so they outlive it
  Index local_rows_, local_columns_;
  Index ghosts_ = 0;
  Index ghosts_before_ = 0;  // those of lower ranks
  PetscHandle<_p_Mat> mat_;
  std::optional<Ghosts> ghost_exchange_;  // none on one rank
  std::vector<Index> dense_rows_;         // global
  std::optional<Ghosts> dense_exchange_;  // none without dense rows
};

/// MatMult. Collective.
void multiply(_p_Mat* matrix, _p_Vec* vector, _p_Vec* product);

}  // namespace aapdlp
