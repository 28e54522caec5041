#include "partition/vertices.h"

#include <algorithm>

namespace aapdlp {

Vertices::Vertices(const Problem& problem, Index longest)
    : problem_(problem),
      longest_(longest),
      is_long_(problem.k().ghosted_size()),
      of_column_(is_long_.size()),
      of_row_(problem.k().local_rows()) {
  const Matrix& k = problem.k();
  for (Index j = 0; j < k.local_columns(); ++j) is_long_[j] = problem.lengths()[j] > longest;
  k.fetch_ghosts(is_long_);

  // Both vectors hold degrees at first.
  for_each_link([&](Index row, Index) { ++of_row_[row]; });
  for_each_link([&](Index row, Index local) { of_column_[local] += of_row_[row] != 1; });
  k.return_ghosts(of_column_);
  const std::span<Index> of_own_column = std::span(of_column_).first(k.local_columns());
  // A partitioner may need a vertex on every rank.
  if (!of_own_column.empty()) of_own_column.front() = 0;
  const auto count_inner = [](std::span<const Index> degrees) {
    return degrees.size() - std::ranges::count(degrees, 1);
  };
  split_.emplace(problem.comm(), count_inner(of_own_column) + count_inner(of_row_));
  auto next = static_cast<Index>(split_->first());
  for (const std::span<Index> side : {of_own_column, std::span(of_row_)}) {
    for (Index& degree : side) degree = degree == 1 ? leaf : next++;
  }
  k.fetch_ghosts(of_column_);
}

std::vector<std::int64_t> Vertices::work() const {
  const Matrix& k = problem_.k();
  const auto own_work = [&](Index length) -> std::int64_t {
    return work_of_an_update + (length > longest_ ? std::min<Index>(length, problem_.comm().size())
                                                  : 2 * std::int64_t{length});
  };
  std::vector<std::int64_t> of_columns(of_column_.size());
  std::vector<std::int64_t> of_rows(of_row_.size());
  const std::span<const Index> lengths = problem_.lengths();
  std::ranges::transform(lengths.first(k.local_columns()), of_columns.begin(), own_work);
  std::ranges::transform(lengths.subspan(k.local_columns()), of_rows.begin(), own_work);
  // An entry counts twice only beside a split row or column, to whose partial sum it adds.
  for_each_link([&](Index row, Index local) {
    --of_rows[row];
    of_columns[local] += (of_row_[row] == leaf ? of_rows[row] : 0) - 1;
  });
  k.return_ghosts(of_columns);
  k.fetch_ghosts(of_columns);
  for_each_link([&](Index row, Index local) {
    if (of_column_[local] == leaf) of_rows[row] += of_columns[local];
  });

  std::vector<std::int64_t> work;
  work.reserve(split_->count());
  for (Index j = 0; j < k.local_columns(); ++j) {
    if (of_column_[j] != leaf) work.push_back(of_columns[j]);
  }
  for (Index row = 0; row < k.local_rows(); ++row) {
    if (of_row_[row] != leaf) work.push_back(of_rows[row]);
  }
  return work;
}

std::vector<int> Vertices::expand(std::span<const int> of_vertex) const {
  const Matrix& k = problem_.k();
  const auto subdomain_of = [&](Index vertex) {
    return vertex == leaf ? 0 : of_vertex[vertex - split_->first()];
  };
  std::vector<int> of_columns(of_column_.size());
  std::ranges::transform(std::span(of_column_).first(k.local_columns()), of_columns.begin(),
                         subdomain_of);
  std::vector<int> of_rows(of_row_.size());
  std::ranges::transform(of_row_, of_rows.begin(), subdomain_of);
  for_each_link([&](Index row, Index local) {
    if (of_column_[local] == leaf) of_columns[local] += of_rows[row];
  });
  k.return_ghosts(of_columns);
  k.fetch_ghosts(of_columns);
  for_each_link([&](Index row, Index local) {
    if (of_row_[row] == leaf) of_rows[row] = of_columns[local];
  });
  of_columns.resize(k.local_columns());
  of_columns.insert(of_columns.end(), of_rows.begin(), of_rows.end());
  of_columns.shrink_to_fit();
  return of_columns;
}

}  // namespace aapdlp
