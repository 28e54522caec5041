#include "kernels/connectivity.h"

#include <algorithm>
#include <functional>
#include <utility>

#include "parallel/all_to_all.h"

namespace aapdlp {
namespace {

/// Where the Extraction has an item.
struct Home {
  int rank = 0;
  Index item = 0;
};

/// A split row or column, and a rank that owns one of its neighbours.
struct Contact {
  Index item;
  int rank;

  bool operator==(const Contact&) const = default;
};

template <class Contacts>
void drop_repeats(Contacts& contacts) {
  std::ranges::sort(contacts, {}, [](const Contact& c) { return std::pair(c.item, c.rank); });
  contacts.erase(std::unique(contacts.begin(), contacts.end()), contacts.end());
}

/// What this rank's entries show of one side, by the numbers that `for_each_entry` gives.
class Sightings {
 public:
  explicit Sightings(std::size_t count) : crosses(count), latest_rank_(count, -1) {}

  void add(Index number, const Owner& own, const Owner& neighbour) {
    crosses[number] |= own.rank != neighbour.rank;
    if (own.is_split && std::exchange(latest_rank_[number], neighbour.rank) != neighbour.rank)
      contacts_.push_back({number, neighbour.rank});
  }

  /// Sends each contact to its item's home, which counts the distinct ones.
  void count_ranks(const Comm& comm, const std::vector<Home>& homes,
                   std::vector<Connectivity>& of_items) {
    drop_repeats(contacts_);
    Buffer<Contact> arrived = all_to_all<Contact>(comm, [&](auto send) {
      for (const auto& [number, rank] : contacts_)
        send(homes[number].rank, Contact{homes[number].item, rank});
    });
    drop_repeats(arrived);
    for (const Contact& contact : arrived) ++of_items[contact.item].ranks;
  }

  std::vector<std::uint8_t> crosses;

 private:
  std::vector<int> latest_rank_;
  std::vector<Contact> contacts_;
};

std::vector<Home> homes_of_columns(const Problem& problem, const Extraction& part) {
  const Buffer<Index>& items = part.sides[0].items;
  std::vector<Home> homes(problem.k().ghosted_size());
  for (Index item = 0; item < std::ssize(items); ++item)
    homes[items[item]] = {problem.comm().rank(), item};
  problem.k().fetch_ghosts(homes);
  return homes;
}

std::vector<Home> homes_of_rows(const Comm& comm, const Extraction& part) {
  const Buffer<Index>& items = part.sides[1].items;
  std::vector<Home> homes(part.rows.start.size() - 1);
  for (Index item = 0; item < std::ssize(items); ++item) homes[item] = {comm.rank(), item};
  if (part.dense_rows) part.dense_rows->fetch(homes.data(), homes.data() + items.size());
  return homes;
}

}  // namespace

std::array<std::vector<Connectivity>, 2> connectivity(const Problem& problem,
                                                      const Extraction& part,
                                                      const Assignment& assignment) {
  const Comm& comm = problem.comm();
  const EntryOwners owners(problem, part, assignment);
  Sightings of_columns(problem.k().ghosted_size());
  Sightings of_rows(part.rows.start.size() - 1);
  for_each_entry(part, [&](Index row, Index local, double) {
    of_columns.add(local, owners.column(local), owners.row(row));
    of_rows.add(row, owners.row(row), owners.column(local));
  });
  problem.k().return_ghosts(of_columns.crosses, std::bit_or<>());
  const std::size_t rows = part.sides[1].items.size();
  if (part.dense_rows) {
    part.dense_rows->give_back(of_rows.crosses.data() + rows, of_rows.crosses.data(),
                               std::bit_or<>());
  }

  std::array<std::vector<Connectivity>, 2> result;
  for (const Index column : part.sides[0].items)
    result[0].push_back({.crosses = of_columns.crosses[column] != 0});
  for (std::size_t row = 0; row < rows; ++row)
    result[1].push_back({.crosses = of_rows.crosses[row] != 0});
  const auto splits_any = [&](int side) {
    return comm.any(std::ranges::any_of(assignment.owners[side], &Owner::is_split));
  };
  if (splits_any(0)) of_columns.count_ranks(comm, homes_of_columns(problem, part), result[0]);
  if (splits_any(1)) of_rows.count_ranks(comm, homes_of_rows(comm, part), result[1]);
  return result;
}

}  // namespace aapdlp
