#include "api/conflict/elastic.h"

#include <algorithm>

#include "api/conflict/submodel.h"

namespace aapdlp {
namespace {

/// `rows` with a further, last column. It has no entry where `entries` has a zero.
SparseRows with_last_column(const SparseRows& rows, Index column, std::span<const double> entries) {
  SparseRows result;
  for (Index i = 0; i < rows.rows(); ++i) {
    for (std::int64_t k = rows.start[i]; k < rows.start[i + 1]; ++k)
      result.add(rows.index[k], rows.value[k]);
    if (entries[i] != 0) result.add(column, entries[i]);
    result.end_row();
  }
  return result;
}

}  // namespace

ElasticModel elastic_model(const Comm& comm, const Lp& model, std::span<const Index> rows,
                           std::span<const double> weights, double cost) {
  std::vector<Index> origin;
  std::vector<double> entries;  // of t: positive on a lower side, negative on an upper one
  for (const Index row : rows) {
    if (model.row_lower[row] > -infinity) entries.push_back(weights[row]);
    if (model.row_upper[row] < infinity) entries.push_back(-weights[row]);
    origin.resize(entries.size(), row);
  }
  require_index_fits(comm.extent(origin.size()).total, "rows");
  Lp lp = submodel(comm, model, origin);
  for (std::size_t i = 0; i < entries.size(); ++i) {
    if (entries[i] > 0) lp.row_upper[i] = infinity;
    if (entries[i] < 0) lp.row_lower[i] = -infinity;
  }

  const auto t = static_cast<Index>(comm.extent(lp.cost.size()).total);
  const std::vector<double> of_dense = of_dense_rows(comm, lp, entries);
  if (comm.rank() == comm.size() - 1) {
    lp.cost.push_back(cost);
    lp.lower.push_back(0);
    lp.upper.push_back(infinity);
    lp.dense.parts = with_last_column(lp.dense.parts, t, of_dense);
  }
  const Extent mine = comm.extent(entries.size());
  for (const Index row : lp.dense.rows) {
    if (row >= mine.first && row < mine.first + mine.count) entries[row - mine.first] = 0;
  }
  lp.matrix = with_last_column(lp.matrix, t, entries);
  return {std::move(lp), std::move(origin)};
}

}  // namespace aapdlp
