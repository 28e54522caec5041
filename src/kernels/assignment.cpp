#include "kernels/assignment.h"

#include <numeric>

#include "parallel/transfer.h"

namespace aapdlp {
namespace {

/// An item's entries, or its partial sums if it is split; its update; and the entries that it adds
/// to the partial sums of its split neighbours.
std::array<std::vector<std::int64_t>, 2> work_of_items(const Problem& problem,
                                                       const Extraction& part,
                                                       const Assignment& assignment) {
  const EntryOwners owners(problem, part, assignment);
  std::array<std::vector<std::int64_t>, 2> work;
  work[0].resize(problem.k().ghosted_size());
  work[1].resize(part.rows.start.size() - 1);
  for_each_entry(part, [&](Index row, Index local, double) {
    work[0][local] += owners.row(row).is_split;
    work[1][row] += owners.column(local).is_split;
  });
  problem.k().return_ghosts(work[0]);
  const std::size_t rows = part.sides[1].items.size();
  if (part.dense_rows)
    part.dense_rows->give_back(work[1].data() + rows, work[1].data(), std::plus<>());
  work[1].resize(rows);
  const Buffer<Index>& kept = part.sides[0].items;
  for (std::size_t item = 0; item < kept.size(); ++item) work[0][item] = work[0][kept[item]];
  work[0].resize(kept.size());
  for (const int side : {0, 1}) {
    const auto& [items, lengths, traits, groups] = part.sides[side];
    for (std::size_t item = 0; item < items.size(); ++item) {
      const std::int64_t own =
          assignment.owners[side][item].is_split ? assignment.parts : lengths[item];
      work[side][item] = (work[side][item] + own + work_of_an_update) * work_factor(traits[item]);
    }
  }
  return work;
}

/// Cuts the subdomains into runs of equal work, and returns the rank of each.
std::vector<int> ranks_of_subdomains(const std::vector<std::int64_t>& work, int parts) {
  const auto total =
      static_cast<double>(std::accumulate(work.begin(), work.end(), std::int64_t{1}));
  std::vector<int> ranks;
  double before = 0;
  for (const std::int64_t of_subdomain : work) {
    ranks.push_back(
        static_cast<int>((before + 0.5 * static_cast<double>(of_subdomain)) * parts / total));
    before += static_cast<double>(of_subdomain);
  }
  return ranks;
}

}  // namespace

Assignment assign(const Problem& problem, const Extraction& part, const Partition& partition,
                  int parts) {
  Assignment assignment{parts, {}};
  for (const int side : {0, 1}) {
    for (const Index length : part.sides[side].lengths) {
      assignment.owners[side].push_back({.is_split = length > partition.longest_whole});
    }
  }
  const auto work = work_of_items(problem, part, assignment);
  if (partition.subdomains == 0) {
    for (const int side : {0, 1}) {
      const auto counts = partition_by_work(problem.comm(), parts, work[side].size(),
                                            [&](std::size_t item) { return work[side][item]; });
      auto owner = assignment.owners[side].begin();
      for (int rank = 0; rank < parts; ++rank) {
        for (std::int64_t left = counts[rank]; left > 0; --left) (owner++)->rank = rank;
      }
    }
    return assignment;
  }

  const auto for_each_item = [&](auto visit) {
    for (const int side : {0, 1}) {
      const int* const subdomain_of =
          partition.subdomain_of.data() + side * problem.layout().columns;
      for (std::size_t item = 0; item < work[side].size(); ++item)
        visit(side, item, subdomain_of[part.sides[side].items[item]]);
    }
  };
  std::vector<std::int64_t> of_subdomains(partition.subdomains);
  for_each_item([&](int side, std::size_t item, int subdomain) {
    of_subdomains[subdomain] += work[side][item];
  });
  problem.comm().allreduce(of_subdomains, Reduce::sum);
  const std::vector<int> ranks = ranks_of_subdomains(of_subdomains, parts);
  for_each_item([&](int side, std::size_t item, int subdomain) {
    assignment.owners[side][item].rank = ranks[subdomain];
  });
  return assignment;
}

EntryOwners::EntryOwners(const Problem& problem, const Extraction& part,
                         const Assignment& assignment)
    : rows_(assignment.owners[1]),
      columns_(problem.k().ghosted_size()),
      dense_rows_(part.rows.start.size() - 1 - rows_.size()) {
  const Buffer<Index>& columns = part.sides[0].items;
  for (std::size_t item = 0; item < columns.size(); ++item)
    columns_[columns[item]] = assignment.owners[0][item];
  problem.k().fetch_ghosts(columns_);
  if (part.dense_rows) part.dense_rows->fetch(rows_.data(), dense_rows_.data());
}

}  // namespace aapdlp
