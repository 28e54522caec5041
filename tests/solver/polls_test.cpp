// The solver polls for stop requests by the wall clock, so polls must not change the iterates.

#include <string>

#include "solver/capacities.h"
#include "solver/chains.h"

namespace aapdlp::test {
namespace {

void expect_same_path_however_often_polled(const Lp& lp, const Options& options,
                                           const std::string& tuning) {
  const auto solve_polled_every = [&](const char* seconds) {
    const TuningOverride polls((tuning + ",phases.seconds_between_polls=" + seconds).c_str());
    return solve_whole(world(), lp, options);
  };
  const Result often = solve_polled_every("0");
  const Result seldom = solve_polled_every("1000");
  EXPECT_EQ(often.status, Status::optimal);
  EXPECT_EQ(often.last.iterations, seldom.last.iterations);
  EXPECT_EQ(often.x, seldom.x);
  EXPECT_EQ(often.y, seldom.y);
}

TEST(Polls, LeaveThePathAloneInDoublePrecisionInSingleAndBetweenThem) {
  for (const char* tuning : {"single.least_work=1000000000", "single.least_work=0",
                             "single.least_work=0,single.most_noise=1e-9"}) {
    for (const char* preconditioner : {"diagonal", "block"}) {
      SCOPED_TRACE(std::string(tuning) + " " + preconditioner);
      const Options options = options_of({{"preconditioner", preconditioner}, {"tol", "1e-9"}});
      expect_same_path_however_often_polled(capacity_lp(5, 40), options, tuning);
    }
  }
}

}  // namespace
}  // namespace aapdlp::test
