#include <gtest/gtest.h>

#include <cmath>

#include "hdf5/files.h"
#include "model/distribute.h"
#include "model/generators/generate.h"

// That the models are feasible and bounded, with the optimum claimed, is checked against another
// solver in test_generators.py.

namespace aapdlp::test {
namespace {

TEST(Generators, GiveTheSameModelOnAnyRanks) {
  const Comm alone(MPI_COMM_SELF);
  for (const std::string& family : generator_families()) {
    for (const std::int64_t nonzeros : {100, 777, 30'000}) {
      SCOPED_TRACE(family + ' ' + std::to_string(nonzeros));
      const Generated spread = generate(world(), family, nonzeros, 5);
      const Generated whole = generate(alone, family, nonzeros, 5);
      EXPECT_EQ(fingerprint(world(), spread.lp), fingerprint(alone, whole.lp));
      EXPECT_EQ(spread.optimum, whole.optimum);
      EXPECT_NE(fingerprint(alone, generate(alone, family, nonzeros, 6).lp),
                fingerprint(alone, whole.lp));
    }
  }
}

TEST(Generators, ComeCloseToTheSizeAsked) {
  for (const std::string& family : generator_families()) {
    for (const auto& [nonzeros, error] : {std::pair{100, 0.2}, {1000, 0.1}, {50'000, 0.01}}) {
      const Shape shape = shape_of(world(), generate(world(), family, nonzeros, 1).lp);
      EXPECT_NEAR(shape.nonzeros.total, nonzeros, error * nonzeros) << family;
    }
  }
}

TEST(Generators, PlantedHasTwelveEntriesAColumnMostlyInABand) {
  const Lp lp = generate(world(), "planted", 120'000, 1).lp;
  const Shape shape = shape_of(world(), lp);
  EXPECT_EQ(shape.nonzeros.total, 120'000);
  EXPECT_EQ(shape.columns.total, 10'000);
  EXPECT_EQ(shape.rows.total, 5000);
  double far = 0;
  for (Index i = 0; i < lp.local_rows(); ++i) {
    for (std::int64_t k = lp.matrix.start[i]; k < lp.matrix.start[i + 1]; ++k) {
      const std::int64_t apart = std::abs(lp.matrix.index[k] - 2 * (shape.rows.first + i));
      if (std::min(apart, 10'000 - apart) > 500) ++far;
    }
  }
  EXPECT_NEAR(world().reduced(far, Reduce::sum) / 120'000, 0.9 / 12, 0.01);
}

TEST(Generators, RefuseABadFamilyOrSize) {
  EXPECT_THROW(std::ignore = generate(world(), "plant", 1000, 1), UsageError);
  EXPECT_THROW(std::ignore = generate(world(), "planted", 99, 1), UsageError);
  EXPECT_THROW(std::ignore = generate(world(), "planted", INT64_MAX, 1), UsageError);
  if (sizeof(Index) == 8) return;
  for (const std::string& family : generator_families()) {
    EXPECT_TRUE(refuses([&] { std::ignore = generate(world(), family, 100'000'000'000, 1); },
                        "64-bit indices"));
  }
}

}  // namespace
}  // namespace aapdlp::test
