#include "parallel/matrix.h"

#include <petscmat.h>

#include <algorithm>
#include <numeric>
#include <utility>

#include "model/distribute.h"
#include "parallel/transfer.h"

namespace aapdlp {
namespace {

struct Entry {
  Index row, column;
  double value;
};

/// Calls `visit(row, k, owner of entry k's column)`.
template <class Visit>
void for_each_owner(const SparseRows& matrix, const Split& columns, Visit visit) {
  for (Index row = 0; row < matrix.rows(); ++row) {
    int owner = 0;
    for (std::int64_t k = matrix.start[row]; k < matrix.start[row + 1]; ++k) {
      if (matrix.index[k] >= columns.first(owner + 1)) owner = columns.owner(matrix.index[k]);
      visit(row, k, owner);
    }
  }
}

/// The entries in this rank's columns, by ascending row.
std::vector<Entry> collect_columns(const Comm& comm, const SparseRows& matrix, const Split& rows,
                                   const Split& columns) {
  std::vector<std::int64_t> counts(comm.size(), 0);
  for_each_owner(matrix, columns, [&](Index, std::int64_t, int owner) { ++counts[owner]; });
  std::vector<std::int64_t> next(comm.size());
  std::exclusive_scan(counts.begin(), counts.end(), next.begin(), std::int64_t{0});
  std::vector<Entry> entries(matrix.index.size());
  for_each_owner(matrix, columns, [&](Index row, std::int64_t k, int owner) {
    entries[next[owner]++] = {static_cast<Index>(rows.first() + row),
                              static_cast<Index>(matrix.index[k] - columns.first(owner)),
                              matrix.value[k]};
  });
  return Transfer(comm, std::move(counts)).forward(entries);
}

}  // namespace

Matrix::Matrix(const Comm& comm, SparseRows rows, const Split& columns)
    : local_columns_(static_cast<Index>(columns.count())) {
  comm.collectively([&] { require_index_fits(rows.nonzeros(), "nonzeros on one rank"); });
  const Index row_count = rows.rows();
  Mat mat = nullptr;
  if (comm.size() == 1) {
    own_ = {{rows.start.begin(), rows.start.end()}, std::move(rows.index), std::move(rows.value)};
    check_petsc(MatCreateSeqAIJWithArrays(comm.handle(), row_count, local_columns_,
                                          own_.start.data(), own_.index.data(), own_.value.data(),
                                          &mat));
    mat_.reset(mat);
    return;
  }
  split_into_blocks(rows, columns);
  rows = {};
  // PETSc renumbers the foreign block's columns in place, to places among the ghosts.
  check_petsc(MatCreateMPIAIJWithSplitArrays(
      comm.handle(), row_count, local_columns_, PETSC_DETERMINE, PETSC_DETERMINE, own_.start.data(),
      own_.index.data(), own_.value.data(), foreign_.start.data(), foreign_.index.data(),
      foreign_.value.data(), &mat));
  mat_.reset(mat);
  Mat foreign = nullptr;
  const PetscInt* ghosts = nullptr;
  check_petsc(MatMPIAIJGetSeqAIJ(mat, nullptr, &foreign, &ghosts));
  check_petsc(MatGetSize(foreign, nullptr, &ghosts_));
  halo_.emplace(comm, columns, std::span(ghosts, ghosts_));
}

void Matrix::split_into_blocks(const SparseRows& rows, const Split& columns) {
  const auto own_count = static_cast<std::size_t>(
      std::ranges::count_if(rows.index, [&](Index column) { return columns.is_local(column); }));
  for (const auto& [block, count] :
       {std::pair(&own_, own_count), std::pair(&foreign_, rows.index.size() - own_count)}) {
    block->start.reserve(rows.start.size());
    block->index.reserve(count + 1);  // never a null array, which PETSc takes for "not given"
    block->value.reserve(count + 1);
  }
  const auto first = static_cast<Index>(columns.first());
  for (Index row = 0; row < rows.rows(); ++row) {
    for (std::int64_t k = rows.start[row]; k < rows.start[row + 1]; ++k) {
      const bool is_own = columns.is_local(rows.index[k]);
      Block& block = is_own ? own_ : foreign_;
      block.index.push_back(is_own ? rows.index[k] - first : rows.index[k]);
      block.value.push_back(rows.value[k]);
    }
    own_.start.push_back(static_cast<Index>(own_.index.size()));
    foreign_.start.push_back(static_cast<Index>(foreign_.index.size()));
  }
}

void Matrix::multiply(Vec vector, Vec product) const {
  check_petsc(MatMult(mat_.get(), vector, product));
}

void Matrix::extend(std::span<const double> slice, std::vector<double>& extended) const {
  extended.resize(static_cast<std::size_t>(local_columns_) + ghosts_);
  if (halo_) halo_->begin(slice.data(), extended.data() + local_columns_);
  std::ranges::copy(slice, extended.begin());
  if (halo_) halo_->end(slice.data(), extended.data() + local_columns_);
}

void Matrix::extend(std::span<const Index> slice, std::vector<Index>& extended) const {
  extended.resize(static_cast<std::size_t>(local_columns_) + ghosts_);
  std::ranges::copy(slice, extended.begin());
  if (halo_) halo_->fetch(slice.data(), extended.data() + local_columns_);
}

SparseRows transposed(const Comm& comm, const SparseRows& matrix, const Split& rows,
                      const Split& columns) {
  if (comm.size() == 1) return transposed(matrix, static_cast<Index>(columns.total()));
  const std::vector<Entry> entries = collect_columns(comm, matrix, rows, columns);
  SparseRows result;
  result.start.assign(columns.count() + 2, 0);
  for (const Entry& entry : entries) ++result.start[entry.column + 2];
  std::partial_sum(result.start.begin(), result.start.end(), result.start.begin());
  result.index.resize(entries.size());
  result.value.resize(entries.size());
  for (const Entry& entry : entries) {
    const std::int64_t at = result.start[entry.column + 1]++;
    result.index[at] = entry.row;
    result.value[at] = entry.value;
  }
  result.start.pop_back();
  return result;
}

}  // namespace aapdlp
