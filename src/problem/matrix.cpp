#include "problem/matrix.h"

#include <petscmat.h>

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "parallel/expects.h"

namespace aapdlp {

Matrix::Matrix(const Comm& comm, SparseRows rows, const DenseRows& dense, const Split& columns,
               ModelUse use)
    : local_rows_(rows.rows()),
      local_columns_(static_cast<Index>(columns.count())),
      dense_rows_(dense.rows) {
  comm.collectively([&] {
    require_index_fits(rows.nonzeros() + dense.parts.nonzeros(), "nonzeros on one rank");
  });
  if (comm.size() == 1) {
    expects(!has_dense_rows(), "one rank has its rows whole");
    own_ = {{rows.start.begin(), rows.start.end()}, std::move(rows.index), std::move(rows.value)};
    if (use == ModelUse::judging) return;
    Mat mat = nullptr;
    check_petsc(MatCreateSeqAIJWithArrays(comm.handle(), local_rows_, local_columns_,
                                          own_.start.data(), own_.index.data(), own_.value.data(),
                                          &mat));
    mat_.reset(mat);
    return;
  }
  split_by_owner(rows, dense.parts, columns);
  rows = {};
  if (has_dense_rows()) dense_exchange_.emplace(comm, Split(comm, local_rows_), dense_rows_);
  const std::vector<Index> ghosts = use == ModelUse::iterating ? make_mat(comm) : number_ghosts();
  ghosts_ = static_cast<Index>(ghosts.size());
  ghosts_before_ =
      static_cast<Index>(std::ranges::lower_bound(ghosts, columns.first()) - ghosts.begin());
  ghost_exchange_.emplace(comm, columns, ghosts);
}

/// Renumbers the foreign columns to their places among the ghosts, and returns those, ascending.
std::vector<Index> Matrix::number_ghosts() {
  // Each entry's column and its place in the matrix. They come in long runs, which a merge sort
  // likes.
  std::vector<std::pair<Index, Index>> entries(foreign_.index.size());
  for (Index at = 0; at < std::ssize(entries); ++at) entries[at] = {foreign_.index[at], at};
  std::ranges::stable_sort(entries, {}, &std::pair<Index, Index>::first);
  std::vector<Index> ghosts;
  for (const auto& [column, at] : entries) {
    if (ghosts.empty() || ghosts.back() != column) ghosts.push_back(column);
    foreign_.index[at] = static_cast<Index>(ghosts.size() - 1);
  }
  return ghosts;
}

/// As `number_ghosts`, which PETSc does as it makes the Mat.
std::vector<Index> Matrix::make_mat(const Comm& comm) {
  Mat mat = nullptr;
  check_petsc(MatCreateMPIAIJWithSplitArrays(
      comm.handle(), local_rows_, local_columns_, PETSC_DETERMINE, PETSC_DETERMINE,
      own_.start.data(), own_.index.data(), own_.value.data(), foreign_.start.data(),
      foreign_.index.data(), foreign_.value.data(), &mat));
  mat_.reset(mat);
  Mat foreign = nullptr;
  const PetscInt* ghosts = nullptr;
  check_petsc(MatMPIAIJGetSeqAIJ(mat, nullptr, &foreign, &ghosts));
  PetscInt count = 0;
  check_petsc(MatGetSize(foreign, nullptr, &count));
  return {ghosts, ghosts + count};
}

void Matrix::split_by_owner(const SparseRows& rows, const SparseRows& parts, const Split& columns) {
  const auto own_count = static_cast<std::size_t>(
      std::ranges::count_if(rows.index, [&](Index column) { return columns.is_local(column); }));
  for (const auto& [csr, count] : {std::pair(&own_, own_count + parts.index.size()),
                                   std::pair(&foreign_, rows.index.size() - own_count)}) {
    csr->start.reserve(rows.start.size() + parts.rows());
    csr->index.reserve(count + 1);  // never a null array, which PETSc takes for "not given"
    csr->value.reserve(count + 1);
  }
  const auto first = static_cast<Index>(columns.first());
  for (const SparseRows* source : {&rows, &parts}) {
    for (Index row = 0; row < source->rows(); ++row) {
      for (std::int64_t k = source->start[row]; k < source->start[row + 1]; ++k) {
        const Index column = source->index[k];
        const bool is_own = columns.is_local(column);
        Csr& csr = is_own ? own_ : foreign_;
        csr.index.push_back(is_own ? column - first : column);
        csr.value.push_back(source->value[k]);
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
  return {comm, std::move(rows), dense, columns, ModelUse::iterating};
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
  const auto add = [&](const Csr& csr, double* sums) {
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
        csr.for_each_entry(row, 0, [sums, factor = vector[row]](Index local, double value) {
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
