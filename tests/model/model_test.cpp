#include <gtest/gtest.h>

#include <cmath>
#include <limits>

#include "model/distribute.h"
#include "support/lps.h"
#include "support/scratch.h"

namespace aapdlp::test {
namespace {

std::string message_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

TEST(Comm, AnErrorOnOneRankReachesAll) {
  const Comm comm = world();
  EXPECT_EQ(message_of([&] {
              comm.collectively([&] {
                if (comm.rank() == comm.size() - 1) throw std::runtime_error("the cause");
              });
            }),
            "the cause");
  EXPECT_THROW(comm.on_root([] { throw UsageError("misuse"); }), UsageError);
}

TEST(Sparse, CanonicalFormIsSortedSummedAndWithoutZeros) {
  SparseRows matrix{{0, 4, 4, 6}, {3, 1, 3, 0, 2, 2}, {1, 2, 4, 0, 7, -7}};
  canonicalise(matrix);
  EXPECT_EQ(matrix, (SparseRows{{0, 2, 2, 2}, {1, 3}, {2, 5}}));
  EXPECT_EQ(transposed(matrix, 4), (SparseRows{{0, 0, 1, 1, 2}, {0, 0}, {2, 5}}));
}

TEST(Distribute, AModelSurvivesAnySplit) {
  Lp whole = planted_lp(1, 2, 7, 3).lp;  // fewer rows than ranks, on three
  for (const char* name : {"first", "a second"}) whole.row_names.push_back(name);
  const Lp gathered = gather_to_root(world(), slice_of(world(), whole));
  EXPECT_EQ(gathered, world().is_root() ? whole : Lp{});
}

TEST(Distribute, TheFingerprintSeesNumbersAndNotTheSplit) {
  const Lp lp = dense_lp({{1}, {2, -1, 4}}, {{0, {1, 2}, 3}, {-infinity, {0, 5}, 1}});
  const std::uint64_t print = fingerprint(world(), slice_of(world(), lp));
  EXPECT_EQ(print, 16339382366348806646U);  // checkpoints store it
  Lp swapped = lp;
  std::swap(swapped.matrix.value[0], swapped.matrix.value[1]);
  Lp maximised = lp;
  maximised.maximise = true;
  for (const Lp& other : {swapped, maximised}) {
    EXPECT_NE(fingerprint(world(), slice_of(world(), other)), print);
  }
}

TEST(Distribute, ValidationNamesThePlaceOnEveryRank) {
  Lp lp = dense_lp({{1, -1e30}, {2}}, {{0, {1, 2}, 3}, {0, {0, std::nan("")}, 1}});
  Lp slice = slice_of(world(), lp);
  EXPECT_EQ(message_of([&] { validate(world(), slice); }),
            "row R1 has a coefficient that is not a finite number");
  lp.matrix.value.back() = 1;
  slice = slice_of(world(), lp);
  validate(world(), slice);
  EXPECT_EQ(joined(world(), slice.lower), (std::vector<double>{-infinity, 0}));
}

TEST(Distribute, OnlyThe32BitBuildRefusesThreeBillion) {
  const std::string message = message_of([] { require_index_fits(3'000'000'000, "rows"); });
  EXPECT_EQ(message.find("64-bit indices") != std::string::npos, sizeof(Index) == 4);
}

TEST(Options, NameTheNearestAndWhatTheyTake) {
  Options options;
  EXPECT_EQ(message_of([&] { options.set("anderson_memroy", 3); }),
            "unknown option 'anderson_memroy'; the nearest is 'anderson-memory'");
  EXPECT_EQ(message_of([&] { options.set("tol", "nan"); }),
            "option tol takes a number above 0, not 'nan'");
  EXPECT_THROW(options.set("iteration-limit", 1.5), UsageError);
  EXPECT_EQ(options.set("iteration_limit", "1e5").get("iteration-limit"), "100000");
}

TEST(Options, DefaultToThePapersConstantsForItsMethods) {
  Options options;
  options.set("method", "aa");
  for (const auto& [name, value] :
       std::vector<std::pair<std::string, double>>{{"anderson-memory", 5},
                                                   {"anderson-eta", 1e-10},
                                                   {"anderson-beta", 1},
                                                   {"safeguard-d", 1},
                                                   {"safeguard-epsilon", 1},
                                                   {"safeguard-divisor", 3},
                                                   {"primal-weight-period", 3000},
                                                   {"primal-weight-smoothing", 0.5},
                                                   {"filter-angle", 0.2},
                                                   {"filter-kappa", 1e8},
                                                   {"ruiz-passes", 10},
                                                   {"curtis-reid-passes", 0},
                                                   {"tol", 1e-4}}) {
    EXPECT_EQ(std::stod(options.get(name)), value) << name;
  }
  EXPECT_EQ(options.set("method", "faa").get("safeguard-d"), "10");
}

}  // namespace
}  // namespace aapdlp::test
