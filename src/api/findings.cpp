#include "api/findings.h"

#include <algorithm>
#include <cmath>
#include <limits>

#include "api/conflict/families.h"

namespace aapdlp {

std::vector<Finding> Finder::largest(const LargestEntries& values, std::span<const double> bounds,
                                     std::size_t most, bool by_row) const {
  struct Candidate {
    std::int64_t index = 0;
    double value = 0;
    double bound = std::numeric_limits<double>::quiet_NaN();
  };
  const std::int64_t first = comm_.extent(values.seen()).first;
  const Extent& named = by_row ? shape_.rows : shape_.columns;
  std::vector<Finding> found;
  for (auto next = values.entries().begin(); found.size() < most;) {
    Candidate mine;
    if (next != values.entries().end()) {
      mine.index = first + static_cast<std::int64_t>(next->local);
      mine.value = next->value;
      if (!bounds.empty()) mine.bound = bounds[next->local];
    }
    const std::vector<Candidate> heads = comm_.allgather(mine);
    const auto best = std::ranges::max_element(
        heads, {}, [](const Candidate& head) { return std::abs(head.value); });
    if (best->value == 0) break;
    if (best - heads.begin() == comm_.rank()) ++next;

    const auto local = static_cast<Index>(best->index - named.first);
    const bool has_name = best->index >= named.first && local < named.count;
    std::string name;
    if (has_name)
      name = by_row ? row_name(lp_, local, named.first) : column_name(lp_, local, named.first);
    comm_.broadcast(name, static_cast<int>(comm_.reduced(std::int64_t{has_name ? comm_.rank() : 0},
                                                         Reduce::max)));
    found.push_back({best->index, std::move(name), best->value, best->bound});
  }
  return found;
}

std::vector<Conflict::Family> Finder::families(std::span<const double> multipliers,
                                               std::span<const double> bounds, std::size_t most,
                                               bool by_row) const {
  const Extent& named = by_row ? shape_.rows : shape_.columns;
  const auto split_as_names = [&](std::span<const double> values) {
    return resplit(comm_, std::vector(values.begin(), values.end()), named.count);
  };
  const auto name_of = [&](Index local) {
    return by_row ? row_name(lp_, local, named.first) : column_name(lp_, local, named.first);
  };
  const std::vector<double> named_multipliers = split_as_names(multipliers);
  return largest_families(comm_, name_of, named_multipliers, split_as_names(bounds), most);
}

}  // namespace aapdlp
