#pragma once

#include <aapdlp/aapdlp.h>

#include <cstdint>

namespace aapdlp::test {

inline int rank_in(MPI_Comm comm) {
  int rank = 0;
  MPI_Comm_rank(comm, &rank);
  return rank;
}

inline int size_of(MPI_Comm comm) {
  int size = 0;
  MPI_Comm_size(comm, &size);
  return size;
}

/// The x that solves `ring`, and its y.
inline double ring_x(std::int64_t i) { return 1.0 + static_cast<double>(i % 5); }
inline double ring_y(std::int64_t i) { return 1.0 + static_cast<double>(i % 3); }

/// Part `rank` of `ranks` of: minimise c'x with 3 x[i] + x[i+1] + x[i+2] >= b[i] around a ring,
/// and x >= 0. b and c make every row and column basic at ring_x and ring_y; the matrix is
/// diagonally dominant, so that is the only solution. Presolve removes nothing.
inline ModelArrays ring(std::int64_t size, int rank = 0, int ranks = 1) {
  ModelArrays lp;
  lp.row_start = {0};
  for (std::int64_t i = size * rank / ranks; i < size * (rank + 1) / ranks; ++i) {
    const auto at = [&](std::int64_t offset) { return (i + offset + size) % size; };
    lp.cost.push_back(3 * ring_y(i) + ring_y(at(-1)) + ring_y(at(-2)));
    lp.lower.push_back(0);
    lp.upper.push_back(1e20);
    lp.row_lower.push_back(3 * ring_x(i) + ring_x(at(1)) + ring_x(at(2)));
    lp.row_upper.push_back(1e20);
    lp.column.insert(lp.column.end(), {i, at(1), at(2)});
    lp.value.insert(lp.value.end(), {3, 1, 1});
    lp.row_start.push_back(static_cast<std::int64_t>(lp.column.size()));
  }
  return lp;
}

inline double ring_optimum(std::int64_t size) {
  const ModelArrays lp = ring(size);
  double optimum = 0;
  for (std::int64_t i = 0; i < size; ++i) optimum += lp.cost[i] * ring_x(i);
  return optimum;
}

inline Model ring_model(MPI_Comm comm, std::int64_t size = 30) {
  return Model::from_arrays(comm, ring(size, rank_in(comm), size_of(comm)));
}

inline Options tight() { return Options().set("tol", 1e-9); }

}  // namespace aapdlp::test
