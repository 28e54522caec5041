#include "partition/dealing.h"

#include <algorithm>
#include <numeric>
#include <random>

#include "parallel/all_to_all.h"

namespace aapdlp {
namespace {

constexpr std::int64_t rounds_of_dealing = 64;

/// Rounds start at random ranks, lest they fall into step with a period of the model.
std::vector<int> first_ranks(std::int64_t vertices, std::int64_t run_length, int ranks) {
  std::minstd_rand random(1);  // NOLINT(cert-msc32-c,cert-msc51-cpp): all ranks must agree
  std::vector<int> firsts(vertices / run_length / ranks + 1);
  for (int& first : firsts) first = static_cast<int>(random() % ranks);
  return firsts;
}

}  // namespace

Dealing::Dealing(const Comm& comm, const Split& before)
    : comm_(comm),
      first_(static_cast<Index>(before.first())),
      count_(static_cast<Index>(before.count())),
      run_length_(static_cast<Index>(
          std::max<std::int64_t>(before.total() / comm.size() / rounds_of_dealing, 1))),
      first_rank_(first_ranks(before.total(), run_length_, comm.size())),
      after_(comm, Transfer(comm, counts_by_rank()).received()) {}

std::vector<std::int64_t> Dealing::counts_by_rank() const {
  std::vector<std::int64_t> counts(comm_.size());
  for (Index k = 0; k < count_; ++k) ++counts[rank_of(first_ + k)];
  return counts;
}

// A rank's vertices arrive in the order of their numbers, both before and after.
std::vector<Index> Dealing::deal(std::span<const Index> before) const {
  const Buffer<Index> after = all_to_all<Index>(comm_, [&](auto send) {
    for (Index k = 0; k < count_; ++k) send(rank_of(first_ + k), before[k]);
  });
  return {after.begin(), after.end()};
}

std::vector<int> Dealing::take_back(const std::vector<int>& after) const {
  std::vector<std::int64_t> next = counts_by_rank();
  const std::vector<int> by_rank = Transfer(comm_, next).backward(after);
  std::exclusive_scan(next.begin(), next.end(), next.begin(), std::int64_t{0});
  std::vector<int> before(count_);
  for (Index k = 0; k < count_; ++k) before[k] = by_rank[next[rank_of(first_ + k)]++];
  return before;
}

}  // namespace aapdlp
