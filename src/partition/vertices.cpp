#include "partition/vertices.h"

#include <algorithm>
#include <utility>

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
  for (Index& degree : of_own_column) degree = degree == 1 || degree == 2 ? merged : 0;
  for (Index& degree : of_row_) degree = degree == 1 ? merged : 0;
  const auto columns = static_cast<Index>(std::ranges::count(of_own_column, 0));
  split_.emplace(problem.comm(), columns + std::ranges::count(of_row_, 0));
  auto next = static_cast<Index>(split_->first());
  first_of_rows_ = next + columns;
  for (const std::span<Index> side : {of_own_column, std::span(of_row_)}) {
    for (Index& vertex : side) vertex = vertex == merged ? merged : next++;
  }
  choose_hosts();
}

void Vertices::choose_hosts() {
  struct Host {
    bool is_equality = false;
    Index vertex = merged;
  };
  const auto better = [](Host a, Host b) {
    return std::pair(a.is_equality, a.vertex) < std::pair(b.is_equality, b.vertex) ? b : a;
  };
  const Matrix& k = problem_.k();
  std::vector<Host> hosts(k.ghosted_size());
  for_each_link([&](Index row, Index local) {
    if (of_row_[row] != merged)
      hosts[local] = better(hosts[local], {is_equality(row), of_row_[row]});
  });
  k.return_ghosts(hosts, better);
  for (Index j = 0; j < k.local_columns(); ++j) {
    if (of_column_[j] == merged) of_column_[j] = hosts[j].vertex;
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
    of_columns[local] += (of_row_[row] == merged ? of_rows[row] : 0) - 1;
  });
  k.return_ghosts(of_columns);
  k.fetch_ghosts(of_columns);
  for_each_link([&](Index row, Index local) {
    if (of_column_[local] == of_row_[row]) of_rows[row] += of_columns[local];
  });

  std::vector<std::int64_t> work;
  work.reserve(split_->count());
  for (Index j = 0; j < k.local_columns(); ++j) {
    if (is_vertex(j)) work.push_back(of_columns[j]);
  }
  for (Index row = 0; row < k.local_rows(); ++row) {
    if (of_row_[row] != merged) work.push_back(of_rows[row]);
  }
  return work;
}

std::vector<int> Vertices::expand(std::span<const int> of_vertex) const {
  const Matrix& k = problem_.k();
  std::vector<int> of_columns(of_column_.size());
  for (Index j = 0; j < k.local_columns(); ++j) {
    if (is_vertex(j)) of_columns[j] = of_vertex[of_column_[j] - split_->first()];
  }
  std::vector<int> of_rows(of_row_.size());
  for (Index row = 0; row < k.local_rows(); ++row) {
    if (of_row_[row] != merged) of_rows[row] = of_vertex[of_row_[row] - split_->first()];
  }
  for_each_link([&](Index row, Index local) {
    if (of_column_[local] == of_row_[row]) of_columns[local] = of_rows[row];
  });
  k.return_ghosts(of_columns);
  k.fetch_ghosts(of_columns);
  for_each_link([&](Index row, Index local) {
    if (of_row_[row] == merged) of_rows[row] = of_columns[local];
  });
  of_columns.resize(k.local_columns());
  of_columns.insert(of_columns.end(), of_rows.begin(), of_rows.end());
  of_columns.shrink_to_fit();
  return of_columns;
}

}  // namespace aapdlp
