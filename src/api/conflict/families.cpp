#include "api/conflict/families.h"

#include <algorithm>
#include <map>
#include <utility>

#include "parallel/transfer.h"

namespace aapdlp {
namespace {

constexpr std::size_t families_from_each_rank = 100;

struct Tally {
  std::int64_t count = 0;
  Index first = 0, last = 0;
};

using Tallies = std::map<std::string, Tally>;

/// The largest first, and equal ones by name.
std::vector<std::string> names_of_largest(const Tallies& tallies, std::size_t most) {
  std::vector<std::pair<std::int64_t, std::string_view>> order;
  order.reserve(tallies.size());
  for (const auto& [name, tally] : tallies) order.emplace_back(-tally.count, name);
  std::ranges::sort(order);
  std::vector<std::string> names;
  for (std::size_t i = 0; i < std::min(most, order.size()); ++i)
    names.emplace_back(order[i].second);
  return names;
}

std::vector<std::string> agree_on_largest(const Comm& comm, const Tallies& mine, std::size_t most) {
  struct Proposal {
    std::int64_t count;
    std::size_t name_length;
  };
  std::vector<Proposal> proposals;
  std::vector<char> letters;
  for (const std::string& name : names_of_largest(mine, families_from_each_rank)) {
    proposals.push_back({mine.at(name).count, name.size()});
    letters.insert(letters.end(), name.begin(), name.end());
  }
  letters = gather_to_root(comm, letters);
  Tallies proposed;
  const char* next = letters.data();
  for (const Proposal& proposal : gather_to_root(comm, proposals)) {
    proposed[std::string(next, proposal.name_length)].count += proposal.count;
    next += proposal.name_length;
  }
  std::vector<std::string> names = names_of_largest(proposed, most);
  comm.broadcast(names);
  return names;
}

}  // namespace

std::string family_of(std::string_view name) {
  const std::size_t open = name.find_first_of("([{");
  const std::size_t close = name.find_last_of(")]}");
  if (open != std::string_view::npos && close != std::string_view::npos && open > 0 &&
      open < close) {
    // Writers append a number to make names distinct.
    return std::string(name.substr(0, open + 1)) + '*' + family_of(name.substr(close));
  }
  std::string family;
  bool in_number = false;
  for (const char letter : name) {
    const bool is_digit = letter >= '0' && letter <= '9';
    if (!(is_digit && in_number)) family += is_digit ? '*' : letter;
    in_number = is_digit;
  }
  return family;
}

std::vector<Conflict::Family> largest_families(const Comm& comm,
                                               const std::function<std::string(Index)>& name_of,
                                               std::span<const double> multipliers,
                                               std::span<const double> bounds, std::size_t most) {
  Tallies mine;
  for (Index i = 0; i < std::ssize(multipliers); ++i) {
    if (multipliers[i] == 0) continue;
    Tally& tally = mine[family_of(name_of(i))];
    if (tally.count++ == 0) tally.first = i;
    tally.last = i;
  }
  const std::int64_t offset = comm.extent(multipliers.size()).first;
  const auto finding_at = [&](Index local, int rank) {
    Finding found;
    if (rank == comm.rank())
      found = {offset + local, name_of(local), multipliers[local], bounds[local]};
    comm.broadcast(found.index, rank);
    comm.broadcast(found.name, rank);
    comm.broadcast(found.value, rank);
    comm.broadcast(found.bound, rank);
    return found;
  };

  std::vector<Conflict::Family> families;
  for (const std::string& name : agree_on_largest(comm, mine, most)) {
    const Tally tally = mine[name];
    const auto holder = [&](Reduce which, int if_none) {
      const std::int64_t rank = tally.count > 0 ? comm.rank() : if_none;
      return static_cast<int>(comm.reduced(rank, which));
    };
    families.push_back({name, comm.reduced(tally.count, Reduce::sum),
                        finding_at(tally.first, holder(Reduce::min, comm.size())),
                        finding_at(tally.last, holder(Reduce::max, 0))});
  }
  std::ranges::stable_sort(families, std::greater<>(), &Conflict::Family::count);
  return families;
}

}  // namespace aapdlp
