#include "parallel/narrowing.h"

#include <gtest/gtest.h>

#include <limits>
#include <string>

#include "aapdlp/error.h"
#include "parallel/exchange.h"
#include "support/scratch.h"

// Only counts are large here: each is refused before anything of its size is allocated.

namespace aapdlp::test {
namespace {

template <class Work>
void expect_refusal(const std::string& words, Work work) {
  try {
    work();
    ADD_FAILURE() << "not refused";
  } catch (const Error& error) {
    EXPECT_NE(std::string(error.what()).find(words), std::string::npos) << error.what();
  }
}

TEST(Narrowing, RefusesAMessageTooLongForMpi) {
  constexpr std::size_t most = std::numeric_limits<int>::max();
  EXPECT_EQ(message_length(most), most);
  expect_refusal("2147483648 items", [] { return message_length(most + 1); });
}

TEST(Narrowing, RefusesPaddedRowsWhoseSumIsNoIndex) {
  const std::size_t share = (std::size_t{1} << 31U) / world().size() + 1;
  EXPECT_EQ(padded_split(world(), share / 2).total(), share / 2 * world().size());
  if (sizeof(Index) == sizeof(std::int64_t)) {
    EXPECT_EQ(padded_split(world(), share).total(), share * world().size());
  } else {
    expect_refusal("64-bit indices", [&] { return padded_split(world(), share); });
  }
}

// Without sharing, the last rank alone has too much, and must tell the others.
TEST(Narrowing, RefusesAHostsVectorThatTheSweepsCannotAddress) {
  constexpr std::size_t too_many = std::size_t{1} << (sizeof(Index) == 4 ? 31U : 32U);
  const bool is_last = world().rank() == world().size() - 1;
  for (const bool shares : {true, false}) {
    Node node(world(), shares);
    const std::size_t mine = shares ? too_many / world().size() + 8 : (is_last ? too_many : 8);
    const std::array splits{Split(world(), 8), Split(world(), mine)};
    expect_refusal("use more hosts", [&] { Exchange(world(), node, world().size(), splits, {}); });
  }
}

}  // namespace
}  // namespace aapdlp::test
