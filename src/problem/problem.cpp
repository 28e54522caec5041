#include "problem/problem.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "model/dense_rows.h"
#include "model/distribute.h"
#include "parallel/expects.h"

namespace aapdlp {
namespace {

/// Moves rows between ranks until each has the same work, and returns how they moved.
Transfer balance(const Comm& comm, SparseRows& matrix) {
  const auto work_of = [&](Index row) { return matrix.length(row) + work_of_an_update; };
  Transfer moves(comm, partition_by_work(comm, comm.size(), matrix.rows(), work_of));
  matrix = move_rows(matrix, moves);
  return moves;
}

std::vector<Index> lengths_of(const Matrix& k) {
  std::vector<Index> of_rows(k.local_rows());
  std::vector<Index> lengths(k.ghosted_size());
  k.sum_rows(of_rows.data(), [&](Index row) {
    k.for_each_entry(row, [&](Index local, double) { ++lengths[local]; });
    return k.length(row);
  });
  k.return_ghosts(lengths);
  lengths.resize(k.local_columns());
  lengths.insert(lengths.end(), of_rows.begin(), of_rows.end());
  lengths.shrink_to_fit();
  return lengths;
}

}  // namespace

Problem::Problem(const Comm& comm, Lp lp, ModelUse use)
    : nonzeros_(comm.extent(lp.local_nonzeros()).total) {
  if (comm.size() > 1) {
    const Extent share = even_share(comm.extent(lp.cost.size()).total, comm.rank(), comm.size());
    const Transfer columns = Transfer::between_splits(comm, lp.cost.size(), share.count);
    for (std::vector<double>* vector : {&lp.cost, &lp.lower, &lp.upper}) {
      *vector = columns.forward(*vector);
    }
    split_dense_rows(comm, lp);
    const Transfer rows = balance(comm, lp.matrix);
    lp.row_lower = rows.forward(lp.row_lower);
    lp.row_upper = rows.forward(lp.row_upper);
  }
  const std::int64_t share_of_nonzeros = nonzeros_ / comm.size();
  return_freed_memory(share_of_nonzeros);
  rows_.emplace(comm, lp.row_lower.size());
  columns_.emplace(comm, lp.cost.size());
  vectors_ = vectors_of(comm, lp);
  if (use == ModelUse::judging) vectors_->preconditioner = Buffer<double>();
  k_ = std::make_shared<Matrix>(comm, std::move(lp.matrix), lp.dense, *columns_, use);
  lp = {};
  lengths_ = std::make_shared<const std::vector<Index>>(lengths_of(*k_));
  return_freed_memory(share_of_nonzeros);
}

Problem::Problem(const Problem& other, LpVectors vectors, ModelUse use)
    : vectors_(std::move(vectors)),
      columns_(other.columns_),
      rows_(other.rows_),
      k_(other.k_),
      lengths_(other.lengths_),
      nonzeros_(other.nonzeros_) {
  expects(vectors_->layout.size() == other.layout().size(), "the vectors fit the matrix");
  if (use == ModelUse::judging) return;
  vectors_->preconditioner.resize(layout().size(), 1);
  if (!k_->has_mat()) k_ = std::make_shared<Matrix>(k_->rebuilt(comm(), *columns_));
}

void Problem::multiply(const Point& point, Point& products) const {
  k_->multiply_transposed(point.y(), products.x());
  k_->multiply(point, products);
}

/// In two passes, so that only one vector with ghosts is held at a time.
void Problem::multiply_absolute(const Point& point, Point& sizes) const {
  std::vector<double> by_column = k_->ghosted(point.x());
  k_->sum_rows(sizes.y().data(), [&](Index row) {
    double sum = 0;
    k_->for_each_entry(
        row, [&](Index local, double value) { sum += std::abs(value * by_column[local]); });
    return sum;
  });
  std::ranges::fill(by_column, 0);
  k_->for_each_row(point.y().data(), [&](Index row, double y) {
    k_->for_each_entry(row,
                       [&](Index local, double value) { by_column[local] += std::abs(value * y); });
  });
  k_->return_ghosts(by_column);
  std::copy_n(by_column.begin(), k_->local_columns(), sizes.x().begin());
}

}  // namespace aapdlp
