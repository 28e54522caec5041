#include "kernels/problem.h"

#include <cmath>
#include <utility>

#include "model/distribute.h"

namespace aapdlp {
namespace {

/// Moves rows between ranks until each has the same work, and returns how they moved.
Transfer balance(const Comm& comm, SparseRows& matrix) {
  std::vector<std::int64_t> work(matrix.rows());
  for (Index row = 0; row < matrix.rows(); ++row)
    work[row] = matrix.length(row) + work_of_an_update;
  Transfer moves =
      Transfer::between_splits(comm, work.size(), balanced_count(comm, work, comm.size()));
  matrix = move_rows(comm, matrix, moves);
  return moves;
}

void multiply_sizes_by(const Matrix& matrix, std::span<const double> vector,
                       std::span<double> sizes) {
  std::vector<double> extended;
  matrix.extend(vector, extended);
  for (Index row = 0; row < matrix.local_rows(); ++row) {
    double sum = 0;
    matrix.for_each_entry(row,
                          [&](Index at, double value) { sum += std::abs(value * extended[at]); });
    sizes[row] = sum;
  }
}

}  // namespace

Problem::Problem(const Comm& comm, Lp lp) : nonzeros_(comm.extent(lp.matrix.index.size()).total) {
  if (comm.size() > 1) {
    const Transfer moves = balance(comm, lp.matrix);
    lp.row_lower = moves.forward(lp.row_lower);
    lp.row_upper = moves.forward(lp.row_upper);
  }
  const std::int64_t share_of_nonzeros = nonzeros_ / comm.size();
  return_freed_memory(share_of_nonzeros);
  rows_.emplace(comm, lp.row_lower.size());

  const Extent share = even_share(comm.extent(lp.cost.size()).total, comm.rank(), comm.size());
  SparseRows by_column = transposed(comm, lp.matrix, *rows_, Split(comm, share.count));
  return_freed_memory(share_of_nonzeros);
  if (comm.size() > 1) {
    balance(comm, by_column);
    const Transfer moves = Transfer::between_splits(comm, lp.cost.size(), by_column.rows());
    for (std::vector<double>* vector : {&lp.cost, &lp.lower, &lp.upper}) {
      *vector = moves.forward(*vector);
    }
  }
  columns_.emplace(comm, lp.cost.size());

  box_ = box_of(comm, lp);
  k_.emplace(comm, std::move(lp.matrix), *columns_);
  k_transposed_.emplace(comm, std::move(by_column), *rows_);
  lp = {};
  return_freed_memory(share_of_nonzeros);
}

void Problem::multiply(const Point& point, Point& products) const {
  k_transposed_->multiply(point.y_vec(), products.x_vec());
  k_->multiply(point.x_vec(), products.y_vec());
}

void Problem::multiply_sizes(const Point& point, Point& sizes) const {
  multiply_sizes_by(*k_transposed_, point.y(), sizes.x());
  multiply_sizes_by(*k_, point.x(), sizes.y());
}

}  // namespace aapdlp
