// Bounds that cross, by rounding or by more.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include "support/lps.h"

namespace aapdlp::test {
namespace {

constexpr double rounded_up = 0.1 + 0.2;  // one unit in the last place above 0.3

/// minimise x + 2 y + z subject to x + y >= 1, with x and the row y - z in the bounds given.
Lp pinched(Column x, double row_lower, double row_upper) {
  return dense_lp({{2}, {1}, x}, {{1, {1, 0, 1}, infinity}, {row_lower, {1, -1, 0}, row_upper}});
}

TEST(CrossedBounds, ByRoundingAreTakenAsEqual) {
  const Comm comm(MPI_COMM_WORLD);
  const Lp lp = pinched({1, rounded_up, 0.3}, 0, -1e-17);
  EXPECT_THAT(model_of(comm, lp).notices(),
              testing::ElementsAre("bounds that cross only by rounding are taken as equal: column "
                                   "C2 (lower 0.30000000000000004, upper 0.3) and 1 more"));
  for (const auto& [name, value] :
       {std::pair("presolve", "on"), {"presolve", "off"}, {"presolve-gather-limit", "0"}}) {
    const Result result = solve_whole(comm, lp, options_of({{name, value}, {"tol", "1e-9"}}));
    ASSERT_EQ(result.status, Status::optimal) << name << ' ' << value;
    EXPECT_NEAR(result.last.quality.objective, 0.3 + 3 * 0.7, 1e-7);
    EXPECT_EQ(result.x[2], 0.3);
  }
}

TEST(CrossedBounds, ByMoreStayInfeasible) {
  const Comm comm(MPI_COMM_WORLD);
  const auto reason_of = [&](const Lp& lp) {
    const Result result = solve_whole(comm, lp, {});
    EXPECT_EQ(result.status, Status::primal_infeasible);
    return result.reason;
  };
  EXPECT_EQ(reason_of(pinched({1, rounded_up, 0.3}, 1e-9, -0.0)),
            "the bounds of row R1 cross: lower 1e-09, upper 0");
  EXPECT_EQ(reason_of(pinched({1, infinity, -infinity}, 0, 0)),
            "the bounds of column C2 cross: lower inf, upper -inf");
}

TEST(CrossedBounds, AreForgivenInAnUpdateWithOneNotice) {
  const Comm comm(MPI_COMM_WORLD);
  Model model = model_of(comm, pinched({1, 0, 0.3}, 0, 0));
  EXPECT_THAT(model.notices(), testing::IsEmpty());
  ModelUpdate changes;
  changes.lower = slice_of(comm, pinched({1, rounded_up, 0.3}, 0, 0)).lower;
  model.update(changes);
  model.update(changes);
  EXPECT_THAT(model.notices(), testing::ElementsAre(testing::HasSubstr("column C2")));
  EXPECT_EQ(solve(model).status, Status::optimal);
}

}  // namespace
}  // namespace aapdlp::test
