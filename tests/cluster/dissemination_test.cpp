#include <gtest/gtest.h>

#include <array>
#include <vector>

#include "parallel/transfer.h"
#include "support/scratch.h"

namespace aapdlp::test {
namespace {

/// Over 32 bits, and another for each pair of ranks.
std::int64_t count_between(int from, int to) { return (std::int64_t{from} << 33U) + to; }

TEST(Dissemination, GathersInRankOrder) {
  const auto value_of = [](int rank) { return std::array{rank, -rank, rank * rank}; };
  const auto all = world().allgather(value_of(world().rank()));
  ASSERT_EQ(std::ssize(all), world().size());
  for (int rank = 0; rank < world().size(); ++rank) EXPECT_EQ(all[rank], value_of(rank));
}

TEST(Dissemination, SumsTheCountsBeforeARankAndInAll) {
  Extent expected{0, count_between(world().rank(), 1), 0};
  for (int rank = 0; rank < world().size(); ++rank) {
    if (rank < world().rank()) expected.first += count_between(rank, 1);
    expected.total += count_between(rank, 1);
  }
  const Extent extent = world().extent(expected.count);
  EXPECT_EQ(extent.first, expected.first);
  EXPECT_EQ(extent.count, expected.count);
  EXPECT_EQ(extent.total, expected.total);
}

TEST(Dissemination, TellsEachRankWhatItWillReceive) {
  std::vector<std::int64_t> sent;
  std::vector<std::int64_t> received;
  for (int rank = 0; rank < world().size(); ++rank) {
    sent.push_back(count_between(world().rank(), rank));
    received.push_back(count_between(rank, world().rank()));
  }
  EXPECT_EQ(Transfer(world(), sent).receive_counts(), received);
}

}  // namespace
}  // namespace aapdlp::test
