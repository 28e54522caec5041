#include "kernels/whole_columns.h"

#include <algorithm>
#include <bit>
#include <utility>

#include "parallel/ghosts.h"

namespace aapdlp {

WholeColumns::WholeColumns(const Comm& comm, const Submatrix& submatrix, const BlockTuning& tuning)
    : comm_(comm),
      columns_(submatrix.sides[0].rows),
      rows_(submatrix.sides[1].split),
      mine_{rows_.first() + static_cast<std::int64_t>(submatrix.coupled.first),
            rows_.first() + static_cast<std::int64_t>(submatrix.coupled.end)},
      coupled_(comm.allgather(mine_)) {
  std::int64_t all_rows = 0;
  for (const auto& [first, end] : coupled_) all_rows += end - first;
  const auto longest_among = [&](std::int64_t rows) {
    return rows <= tuning.most_dense_rows ? rows : tuning.longest_piece;
  };
  longest_whole_ = longest_among(all_rows);
  longest_local_ = longest_among(mine_.end - mine_.first);

  const double budget =
      std::max(static_cast<double>(tuning.least_interface_rows),
               tuning.interface_share * static_cast<double>(all_rows) / submatrix.parts);
  const auto most_ranks = std::min<std::int64_t>(submatrix.parts, tuning.most_joined_ranks);
  for (auto size = static_cast<int>(std::bit_ceil(static_cast<unsigned>(most_ranks))); size > 1;
       size /= 2) {
    SharedRows shared = shared_within(size);
    const std::int64_t own = std::ssize(shared.border.rows) - shared.border.ghosts;
    const std::int64_t groups = (submatrix.parts + size - 1) / size;
    std::vector<std::int64_t> of_groups(groups);
    if (own > 0) of_groups[comm.rank() / size] = own;
    comm.allreduce(of_groups, Reduce::sum);
    const std::int64_t largest = std::ranges::max(of_groups);
    if (static_cast<double>(largest) > budget) continue;
    if (largest > 0) shared_ = std::move(shared);
    return;
  }
}

// A column that is too long in the group may still be short enough on this rank.
void WholeColumns::find_piece(std::size_t column, int group_size, std::vector<Entry>& piece) const {
  const auto is_in_group = [&](Index row) {
    if (group_size == 1) return false;
    const int owner = rows_.owner(row);
    return owner / group_size == comm_.rank() / group_size && row >= coupled_[owner].first &&
           row < coupled_[owner].end;
  };
  piece.clear();
  bool leaves_rank = false;
  const auto [start, stride] = columns_.span_of(column);
  for (Index k = 0; k < columns_.length(column); ++k) {
    const Index row = columns_.index[start + k * stride];
    if (!is_mine(row) && !is_in_group(row)) continue;
    leaves_rank |= !is_mine(row);
    piece.push_back({row, columns_.value[start + k * stride]});
  }
  if (leaves_rank && std::ssize(piece) > longest_whole_) {
    std::erase_if(piece, [&](const Entry& entry) { return !is_mine(entry.row); });
    leaves_rank = false;
  }
  if (piece.size() < 2 || (!leaves_rank && std::ssize(piece) > longest_local_)) piece.clear();
}

SharedRows WholeColumns::shared_within(int group_size) const {
  std::vector<Index> ghosts;
  std::vector<Entry> piece;
  for (std::size_t column = 0; column < columns_.padded_size(); ++column) {
    find_piece(column, group_size, piece);
    for (const Entry& entry : piece) {
      if (!is_mine(entry.row)) ghosts.push_back(entry.row);
    }
  }
  std::ranges::sort(ghosts);
  ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());

  SharedRows shared{group_size};
  std::vector<Index>& rows = shared.global_rows;
  const std::vector<char> nothing(ghosts.size());
  Ghosts(comm_, rows_, ghosts).give_back(nothing.data(), [&](Index local, char) {
    rows.push_back(static_cast<Index>(rows_.first() + local));
  });
  std::ranges::sort(rows);
  rows.erase(std::unique(rows.begin(), rows.end()), rows.end());
  for (const Index row : rows) shared.border.rows.push_back(static_cast<Index>(row - mine_.first));
  for (const Index ghost : ghosts) {
    rows.push_back(ghost);
    shared.border.rows.push_back(static_cast<Index>(mine_.end - mine_.first) +
                                 shared.border.ghosts++);
  }
  return shared;
}

SparseRows WholeColumns::entries() const {
  const std::span<const Index> ghosts = std::span(shared_.global_rows).last(shared_.border.ghosts);
  const auto local_number = [&](Index row) {
    if (is_mine(row)) return static_cast<Index>(row - mine_.first);
    return static_cast<Index>(mine_.end - mine_.first +
                              (std::ranges::lower_bound(ghosts, row) - ghosts.begin()));
  };
  SparseRows entries;
  entries.start.reserve(columns_.padded_size() + 1);
  std::vector<Entry> piece;
  for (std::size_t column = 0; column < columns_.padded_size(); ++column) {
    find_piece(column, shared_.group_size, piece);
    for (const auto& [row, value] : piece) entries.add(local_number(row), value);
    entries.end_row();
  }
  return entries;
}

}  // namespace aapdlp
