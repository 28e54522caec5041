// The repair of the last rows and columns.

#include "io/hdf5/checkpoint_file.h"
#include "solver/capacities.h"
#include "solver/chains.h"
#include "solver/rig.h"

namespace aapdlp::test {
namespace {

TEST(Variants, StepAsTheChangedModelsDoAndLeaveTheModelAsItWas) {
  const Lp lp = capacity_lp(1, 21);
  const auto step_of = [](Rig& rig) {
    PdhgMap& map = rig.maps.map();
    std::ranges::fill(map.preconditioner(), 0.1);
    Point whole(rig.problem.layout());
    whole.fill(0.8);
    Point z(map.layout());
    Point next(map.layout());
    map.from_problem(whole.all(), z.all());
    map.step(z, next, {0.7, 0.9}, {});
    map.to_problem(next.all(), whole.all());
    return rig.whole(whole.all());
  };
  const auto step_of_model = [&](const Lp& model) {
    Rig rig(model, options_of({}), "", true);
    return step_of(rig);
  };
  Lp costless = lp;
  std::ranges::fill(costless.cost, 0);
  Lp cone = lp;
  for (std::vector<double>* bounds : {&cone.lower, &cone.upper, &cone.row_lower, &cone.row_upper}) {
    for (double& bound : *bounds) bound = std::isfinite(bound) ? 0 : bound;
  }
  // The ranged rows become equalities, which are not taken. So they are one-sided in both.
  Lp model = lp;
  for (std::size_t band = 3; band < lp.row_lower.size(); band += 7)
    model.row_lower[band] = costless.row_lower[band] = cone.row_lower[band] = -infinity;

  Rig rig(model, options_of({}), "", true);
  const std::vector<double> before = step_of(rig);
  rig.maps.map().set_variant(Variant::zero_costs);
  EXPECT_EQ(step_of(rig), step_of_model(costless));
  rig.maps.map().set_variant(Variant::zero_bounds);
  EXPECT_EQ(step_of(rig), step_of_model(cone));
  rig.maps.map().set_variant(Variant::model);
  EXPECT_EQ(step_of(rig), before);
}

constexpr const char* eager_repair =
    "single.least_work=0,repair.first_attempt=0,repair.first_wait=0,endings.cheap_work=0";

TEST(Repair, EndsSolvesWithAnswersThatPassTheFullTest) {
  const TuningOverride eager(eager_repair);
  int repaired = 0;
  for (unsigned seed = 0; seed < 4; ++seed) {
    const Lp lp = capacity_lp(seed, 300);
    const Options options = options_of({{"preconditioner", "diagonal"}, {"tol", "1e-4"}});
    const Messages messages;
    const Result result = solve_whole(world(), lp, options, messages.callbacks);
    EXPECT_EQ(result.status, Status::optimal);
    EXPECT_TRUE(result.diagnosis.unmet_tests.empty());
    EXPECT_LE(kkt_error(lp, result), 1.001e-4);
    repaired += messages.mention("Repair has made") ? 1 : 0;
  }
  if (world().is_root()) {
    EXPECT_GT(repaired, 0);
  }
}

TEST(Repair, ResumesWithinEitherKindOfAttemptToTheSameBits) {
  const TuningOverride eager(eager_repair);
  const Lp lp = capacity_lp(1, 300);
  std::array<int, 3> stops{};
  for (const char* preconditioner : {"diagonal", "block"}) {
    Options options = options_of({{"preconditioner", preconditioner}, {"tol", "1e-3"}});
    const Result unbroken = solve_whole(world(), lp, options);
    const Scratch scratch;
    options.set("checkpoint", scratch / "c.h5").set("resume", "on");
    const std::int64_t end = unbroken.last.iterations;
    for (std::int64_t stop = std::max<std::int64_t>(end - 300, 1); stop < end; stop += 19) {
      solve_whole(world(), lp, options.set("iteration-limit", stop));
      std::vector<std::string> warnings;
      std::int64_t variant = 0;
      open_checkpoint(world(), scratch / "c.h5", warnings)->value("state/repair/variant", variant);
      ++stops.at(variant);
    }
    const Result resumed = solve_whole(world(), lp, options.set("iteration-limit", "inf"));
    EXPECT_EQ(resumed.last.iterations, end);
    EXPECT_EQ(resumed.x, unbroken.x);
    EXPECT_EQ(resumed.y, unbroken.y);
  }
  EXPECT_GT(std::min(stops[1], stops[2]), 0);
}

}  // namespace
}  // namespace aapdlp::test
