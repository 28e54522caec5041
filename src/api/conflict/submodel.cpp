#include "api/conflict/submodel.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <numeric>

#include "parallel/ghosts.h"

namespace aapdlp {
namespace {

void append_row(const SparseRows& from, Index row, SparseRows& to) {
  for (std::int64_t k = from.start[row]; k < from.start[row + 1]; ++k)
    to.add(from.index[k], from.value[k]);
  to.end_row();
}

/// Every rank has a part of each dense row, but only one knows how often that row is picked.
DenseRows picked_dense_rows(const Comm& comm, const Lp& lp, std::span<const Index> picked) {
  DenseRows dense;
  if (lp.dense.rows.empty()) return dense;
  const Extent rows = comm.extent(lp.row_lower.size());
  const std::int64_t first_picked = comm.extent(picked.size()).first;
  std::vector<std::int64_t> ranges;  // of new row numbers, for each dense row
  for (const Index row : lp.dense.rows) {
    const std::int64_t local = row - rows.first;
    const bool is_mine = local >= 0 && local < rows.count;
    const auto [begin, end] = std::equal_range(picked.begin(), picked.end(), local);
    ranges.push_back(is_mine ? first_picked + (begin - picked.begin()) : 0);
    ranges.push_back(is_mine ? first_picked + (end - picked.begin()) : 0);
  }
  comm.allreduce(ranges, Reduce::sum);
  for (Index part = 0; part < lp.dense.parts.rows(); ++part) {
    for (std::int64_t row = ranges[2 * part]; row < ranges[2 * part + 1]; ++row) {
      dense.rows.push_back(static_cast<Index>(row));
      append_row(lp.dense.parts, part, dense.parts);
    }
  }
  return dense;
}

/// Gives `part` those columns of `whole` that its rows touch, and renumbers its entries.
void add_touched_columns(const Comm& comm, const Lp& whole, Lp& part) {
  std::vector<Index> wanted = part.matrix.index;
  wanted.insert(wanted.end(), part.dense.parts.index.begin(), part.dense.parts.index.end());
  std::ranges::sort(wanted);
  wanted.erase(std::unique(wanted.begin(), wanted.end()), wanted.end());
  const Ghosts ghosts(comm, Split(comm, whole.lower.size()), wanted);

  std::vector<Index> of_wanted(wanted.size(), 1);
  std::vector<Index> of_own(whole.lower.size(), 0);
  ghosts.give_back(of_wanted.data(), of_own.data(), std::bit_or<>());
  for (std::size_t j = 0; j < of_own.size(); ++j) {
    if (of_own[j] == 0) continue;
    part.lower.push_back(whole.lower[j]);
    part.upper.push_back(whole.upper[j]);
  }
  part.cost.assign(part.lower.size(), 0);

  const auto first = static_cast<Index>(comm.extent(part.cost.size()).first);
  std::exclusive_scan(of_own.begin(), of_own.end(), of_own.begin(), first);
  ghosts.fetch(of_own.data(), of_wanted.data());
  for (SparseRows* rows : {&part.matrix, &part.dense.parts}) {
    for (Index& column : rows->index)
      column = of_wanted[std::ranges::lower_bound(wanted, column) - wanted.begin()];
  }
}

std::vector<double> norms_of(const SparseRows& rows) {
  std::vector<double> norms(rows.rows());
  for (Index i = 0; i < rows.rows(); ++i) {
    for (std::int64_t k = rows.start[i]; k < rows.start[i + 1]; ++k)
      norms[i] += std::abs(rows.value[k]);
  }
  return norms;
}

}  // namespace

Lp constraints_of(const Problem& problem) {
  const Matrix& k = problem.k();
  std::vector<Index> columns(k.ghosted_size());
  std::iota(columns.begin(), columns.end(), static_cast<Index>(problem.columns().first()));
  k.fetch_ghosts(columns);
  const auto copy_row = [&](Index row, SparseRows& to) {
    k.for_each_entry_in_order(row, [&](Index at, double value) { to.add(columns[at], value); });
    to.end_row();
  };
  Lp lp = lp_of(problem.vectors(), {});
  std::ranges::fill(lp.cost, 0);
  lp.constant = 0;
  for (Index row = 0; row < k.local_rows(); ++row) copy_row(row, lp.matrix);
  std::vector<Index> rows(k.local_rows());
  std::iota(rows.begin(), rows.end(), static_cast<Index>(problem.rows().first()));
  k.for_each_dense_part(rows.data(), [&](Index part, Index row) {
    lp.dense.rows.push_back(row);
    copy_row(part, lp.dense.parts);
  });
  return lp;
}

Lp submodel(const Comm& comm, const Lp& lp, std::span<const Index> picked) {
  Lp part;
  for (const Index row : picked) {
    part.row_lower.push_back(lp.row_lower[row]);
    part.row_upper.push_back(lp.row_upper[row]);
    append_row(lp.matrix, row, part.matrix);
  }
  part.dense = picked_dense_rows(comm, lp, picked);
  add_touched_columns(comm, lp, part);
  return part;
}

std::vector<double> row_norms(const Comm& comm, const Lp& lp) {
  std::vector<double> norms = norms_of(lp.matrix);
  if (lp.dense.rows.empty()) return norms;
  std::vector<double> of_dense = norms_of(lp.dense.parts);
  comm.allreduce(of_dense, Reduce::sum);
  const Split rows(comm, norms.size());
  for (std::size_t k = 0; k < of_dense.size(); ++k) {
    if (rows.is_local(lp.dense.rows[k])) norms[lp.dense.rows[k] - rows.first()] = of_dense[k];
  }
  return norms;
}

std::vector<double> of_dense_rows(const Comm& comm, const Lp& lp, std::span<const double> by_row) {
  std::vector<double> values(lp.dense.rows.size());
  if (values.empty()) return values;
  Ghosts(comm, Split(comm, by_row.size()), lp.dense.rows).fetch(by_row.data(), values.data());
  return values;
}

}  // namespace aapdlp
