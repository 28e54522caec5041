#include "problem/matrix.h"

#include <petscmat.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "parallel/expects.h"

namespace aapdlp {

Matrix::Matrix(const Comm& comm, SparseRows rows, const DenseRows& dense, const Split& columns)
    : local_rows_(rows.rows()),
      local_columns_(static_cast<Index>(columns.count())),
      dense_rows_(dense.rows) {
  comm.collectively([&] {
    require_index_fits(rows.nonzeros() + dense.parts.nonzeros(), "nonzeros on one rank");
  });
  Mat mat = nullptr;
  if (comm.size() == 1) {
    expects(!has_dense_rows(), "one rank has its rows whole");
    own_ = {{rows.start.begin(), rows.start.end()}, std::move(rows.index), std::move(rows.value)};
    check_petsc(MatCreateSeqAIJWithArrays(comm.handle(), local_rows_, local_columns_,
                                          own_.start.data(), own_.index.data(), own_.value.data(),
                                          &mat));
    mat_.reset(mat);
    return;
  }
  split_into_blocks(rows, dense.parts, columns);
  rows = {};
  if (has_dense_rows()) dense_exchange_.emplace(comm, Split(comm, local_rows_), dense_rows_);
  // PETSc renumbers the foreign block's columns in place, to their indices among the ghosts.
  check_petsc(MatCreateMPIAIJWithSplitArrays(
      comm.handle(), local_rows_, local_columns_, PETSC_DETERMINE, PETSC_DETERMINE,
      own_.start.data(), own_.index.data(), own_.value.data(), foreign_.start.data(),
      foreign_.index.data(), foreign_.value.data(), &mat));
  mat_.reset(mat);
  Mat foreign = nullptr;
  const PetscInt* ghosts = nullptr;
  check_petsc(MatMPIAIJGetSeqAIJ(mat, nullptr, &foreign, &ghosts));
  check_petsc(MatGetSize(foreign, nullptr, &ghosts_));
  ghosts_before_ =
      static_cast<Index>(std::lower_bound(ghosts, ghosts + ghosts_, columns.first()) - ghosts);
  ghost_exchange_.emplace(comm, columns, std::span(ghosts, ghosts_));
}

void Matrix::split_into_blocks(const SparseRows& rows, const SparseRows& parts,
                               const Split& columns) {
  const auto own_count = static_cast<std::size_t>(
      std::ranges::count_if(rows.index, [&](Index column) { return columns.is_local(column); }));
  for (const auto& [block, count] : {std::pair(&own_, own_count + parts.index.size()),
                                     std::pair(&foreign_, rows.index.size() - own_count)}) {
    block->start.reserve(rows.start.size() + parts.rows());
    block->index.reserve(count + 1);  // never a null array, which PETSc takes for "not given"
    block->value.reserve(count + 1);
  }
  const auto first = static_cast<Index>(columns.first());
  for (const SparseRows* source : {&rows, &parts}) {
    for (Index row = 0; row < source->rows(); ++row) {
      for (std::int64_t k = source->start[row]; k < source->start[row + 1]; ++k) {
        const Index column = source->index[k];
        const bool is_own = columns.is_local(column);
        Block& block = is_own ? own_ : foreign_;
        block.index.push_back(is_own ? column - first : column);
        block.value.push_back(source->value[k]);
      }
      own_.start.push_back(static_cast<Index>(own_.index.size()));
      foreign_.start.push_back(static_cast<Index>(foreign_.index.size()));
    }
  }
}

Matrix Matrix::rebuilt(const Comm& comm, const Split& columns) const {
  std::vector<Index> global(ghosted_size());
  std::iota(global.begin(), global.begin() + local_columns_, static_cast<Index>(columns.first()));
  fetch_ghosts(global);
  SparseRows rows;
  rows.index.reserve(local_nonzeros());
  rows.value.reserve(local_nonzeros());
  DenseRows dense{dense_rows_, {}};
  for (Index row = 0; row < local_rows_ + std::ssize(dense_rows_); ++row) {
    SparseRows& target = row < local_rows_ ? rows : dense.parts;
    for_each_entry_in_order(row,
                            [&](Index local, double value) { target.add(global[local], value); });
    target.end_row();
  }
  return {comm, std::move(rows), dense, columns};
}

void Matrix::multiply(const Point& z, Point& products) const {
  const auto times = [this](const double* x) {
    return [this, x](Index row) {
      double sum = 0;
      for_each_entry(row, [&](Index local, double value) { sum += value * x[local]; });
      return sum;
    };
  };
  if (!has_mat()) return sum_rows(products.y().data(), times(ghosted(z.x()).data()));
  aapdlp::multiply(mat_.get(), z.x_vec(), products.y_vec());
  collect_dense_parts(times(z.data()), [&](Index row, double sum) { products.y()[row] += sum; });
}

void Matrix::add_dense_transposed(std::span<const double> vector, std::span<double> product) const {
  for_each_dense_part(vector.data(), [&](Index part, double factor) {
    for_each_entry(part, [&](Index local, double value) { product[local] += value * factor; });
  });
}

void Matrix::multiply_transposed(std::span<const double> vector, std::span<double> product) const {
  const auto add = [&](const Block& block, double* sums) {
    // Rows that count are listed first, a batch at a time, as a branch for each would mispredict.
    constexpr Index batch = 512;
    std::array<Index, batch> listed{};
    for (Index first = 0; first < local_rows(); first += batch) {
      std::size_t count = 0;
      for (Index row = first, end = std::min(first + batch, local_rows()); row < end; ++row) {
        listed[count] = row;
        count += vector[row] != 0;
      }
      for (const Index row : std::span(listed).first(count)) {
        block.for_each_entry(row, 0, [sums, factor = vector[row]](Index local, double value) {
          sums[local] += value * factor;
        });
      }
    }
  };
  std::ranges::fill(product, 0);
  add(own_, product.data());
  if (!ghost_exchange_) return;
  add_dense_transposed(vector, product);
  std::vector<double> ghosts(ghosts_);
  add(foreign_, ghosts.data());
  ghost_exchange_->give_back(ghosts.data(), product.data(), std::plus<>());
}

PetscHandle<_p_Mat> Matrix::transposed() const {
  expects(has_mat(), "MatTranspose has a Mat");
  Mat transpose = nullptr;
  check_petsc(MatTranspose(mat_.get(), MAT_INITIAL_MATRIX, &transpose));
  return PetscHandle<_p_Mat>(transpose);
}

void multiply(Mat matrix, Vec vector, Vec product) {
  check_petsc(MatMult(matrix, vector, product));
}

}  // namespace aapdlp
