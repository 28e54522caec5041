#include <cstdlib>
#include <filesystem>

#include "api/checkpoint.h"
#include "io/hdf5/checkpoint_file.h"
#include "solver/anderson/history.h"
#include "solver/rig.h"

namespace aapdlp::test {
namespace {

Options stopping_at(Options options, const std::string& checkpoint, std::int64_t limit) {
  return options.set("checkpoint", checkpoint)
      .set("resume", "on")
      .set("iteration-limit", std::to_string(limit));
}

void expect_same(const Result& a, const Result& b) {
  EXPECT_EQ(a.status, b.status);
  EXPECT_EQ(a.last.iterations, b.last.iterations);
  EXPECT_EQ(a.last.anderson_accepted, b.last.anderson_accepted);
  EXPECT_EQ(a.x, b.x);
  EXPECT_EQ(a.y, b.y);
}

std::string refusal(const Lp& lp, const Options& options) {
  try {
    solve_whole(world(), lp, options);
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

/// A small value of a checkpoint; zero or empty if it has none.
template <class Value>
Value stored(const std::string& path, const std::string& name) {
  std::vector<std::string> warnings;
  const std::unique_ptr<Archive> archive = open_checkpoint(world(), path, warnings);
  Value value{};
  if (archive->has(name)) archive->value(name, value);
  return value;
}

const Lp& model() {
  static const Lp lp = planted_lp(3, 60, 80, 3, 3).lp;
  return lp;
}

TEST(Resume, GivesTheSameBitsAndTheSameChecksWhereverItWasStopped) {
  for (const std::string& method : all_methods) {
    SCOPED_TRACE(method);
    const Scratch scratch;
    const Options options = options_of({{"method", method},
                                        {"tol", "1e-9"},
                                        {"primal-weight-period", "100"},
                                        {"iteration-limit", "3000"}});
    std::vector<std::pair<std::int64_t, double>> checks;
    Callbacks callbacks;
    callbacks.progress = [&](const Progress& progress) {
      checks.emplace_back(progress.iterations, progress.quality.objective);
      return true;
    };
    const Result unbroken = solve_whole(world(), model(), options, callbacks);
    const auto unbroken_checks = std::exchange(checks, {});
    for (const std::int64_t stop : {0, 1, 20, 100, 177}) {
      const Result part =
          solve_whole(world(), model(), stopping_at(options, scratch / "c.h5", stop), callbacks);
      ASSERT_EQ(part.last.iterations, stop);
    }
    expect_same(
        solve_whole(world(), model(), stopping_at(options, scratch / "c.h5", 3000), callbacks),
        unbroken);
    EXPECT_EQ(checks, unbroken_checks);
  }
}

/// The first iteration at which a count is not zero, by bisection; `end` if there is none before.
std::int64_t first_to_count(std::int64_t Progress::*count, const Lp& lp, Options options,
                            std::int64_t end) {
  std::int64_t none = 0;
  while (end - none > 1) {
    const std::int64_t middle = (none + end) / 2;
    const Result result = solve_whole(world(), lp, options.set("iteration-limit", middle));
    (result.last.*count > 0 ? end : none) = middle;
  }
  return end;
}

TEST(Resume, CanStopBetweenAProposalAndItsTrialWhetherThatIsAcceptedOrNot) {
  const Options options = options_of({{"tol", "1e-11"}, {"presolve", "off"}});
  std::array<int, 2> tested{};
  for (unsigned seed = 10; seed < 30 && std::min(tested[0], tested[1]) == 0; ++seed) {
    const Lp lp = planted_lp(seed, 150, 150, 3, 4).lp;
    const Result unbroken = solve_whole(world(), lp, options);
    for (const int kind : {0, 1}) {
      const auto count = kind == 0 ? &Progress::anderson_accepted : &Progress::anderson_rejected;
      if (tested[kind] > 0 || unbroken.last.*count == 0) continue;
      const std::int64_t trial = first_to_count(count, lp, options, unbroken.last.iterations);
      const Scratch scratch;
      const std::string path = scratch / "c.h5";
      solve_whole(world(), lp, stopping_at(options, path, trial - 1));
      ASSERT_FALSE(stored<std::vector<double>>(path, "state/anderson/proposal").empty());
      expect_same(solve_whole(world(), lp, stopping_at(options, path, 200000)), unbroken);
      ++tested[kind];
    }
  }
  EXPECT_EQ(tested, (std::array{1, 1}));
}

TEST(Resume, CanStopInTheMiddleOfAnAndersonHistory) {
  const Lp lp = planted_lp(10, 150, 150, 3, 4).lp;
  for (const char* method : {"aa-halpern", "aa", "faa"}) {
    SCOPED_TRACE(method);
    const Scratch scratch;
    const std::string path = scratch / "c.h5";
    const Options options = options_of({{"method", method},
                                        {"tol", "1e-13"},
                                        {"presolve", "off"},
                                        {"working-set", "off"},
                                        {"iteration-limit", "900"}});
    const Result unbroken = solve_whole(world(), lp, options);
    std::int64_t most_columns = 0;
    for (std::int64_t stop = 291; stop < unbroken.last.iterations; stop += 97) {
      solve_whole(world(), lp, stopping_at(options, path, stop));
      most_columns = std::max(most_columns, stored<std::int64_t>(path, "state/anderson/columns"));
    }
    EXPECT_GE(most_columns, 2);
    expect_same(solve_whole(world(), lp, stopping_at(options, path, 900)), unbroken);
  }
}

TEST(Resume, AnInfeasibleModelGetsTheSameRay) {
  Lp lp = planted_lp(4, 60, 80, 3, 2).lp;
  // Two more rows ask for x_0 + x_1 + x_2 to be at least 1 and at most -1.
  for (const double sign : {1.0, -1.0}) {
    for (const Index column : {0, 1, 2}) lp.matrix.add(column, sign);
    lp.matrix.end_row();
    lp.row_lower.push_back(1);
    lp.row_upper.push_back(infinity);
  }
  const Options options = options_of({{"presolve", "off"}});
  const Result unbroken = solve_whole(world(), lp, options);
  ASSERT_EQ(unbroken.status, Status::primal_infeasible);
  const Scratch scratch;
  for (const std::int64_t stop : {unbroken.last.iterations / 2, unbroken.last.iterations - 1}) {
    ASSERT_EQ(solve_whole(world(), lp, stopping_at(options, scratch / "c.h5", stop)).status,
              Status::iteration_limit);
  }
  const Result resumed = solve_whole(world(), lp, stopping_at(options, scratch / "c.h5", 200000));
  expect_same(resumed, unbroken);
  EXPECT_EQ(resumed.ray, unbroken.ray);
}

TEST(Resume, GoesOnFromThePointIfPresolveHasChanged) {
  const Scratch scratch;
  const Options options = options_of({{"tol", "1e-10"}});
  const Lp mine = slice_of(world(), model());
  Result rough = solve(model_of(world(), model()), options_of({{"tol", "1e-7"}}));
  const ModelIdentity identity = identity_of(world(), mine);
  rough.last.seconds = 0;
  write_checkpoint(world(), scratch / "c.h5", [&](Archive& archive) {
    save_origin(archive, identity, options);
    serialise_progress(archive, rough.last, world().size());
    archive.slices("x", rough.x);
    archive.slices("y", rough.y);
    std::int64_t of_another_presolve = 1;
    archive.value("state/presolved_fingerprint", of_another_presolve);
  });
  std::string warnings;
  std::vector<Progress> checks;
  Callbacks callbacks;
  callbacks.message = [&](Severity severity, std::string_view text) {
    if (severity == Severity::warning) warnings += text;
  };
  callbacks.progress = [&](const Progress& progress) {
    checks.push_back(progress);
    return true;
  };
  const Result resumed =
      solve_whole(world(), model(), stopping_at(options, scratch / "c.h5", 200000), callbacks);
  EXPECT_NE(warnings.find("presolves the model differently"), std::string::npos);
  EXPECT_LE(kkt_error(model(), resumed), 1.001e-10);
  ASSERT_FALSE(checks.empty());
  EXPECT_GT(checks.front().iterations, rough.last.iterations);
  EXPECT_LT(checks.front().quality.gap, 1e-5);
}

TEST(Resume, WritingCheckpointsAltersNothing) {
  const Scratch scratch;
  for (const char* method : {"aa-halpern", "aa"}) {
    Options options =
        options_of({{"method", method}, {"tol", "1e-12"}, {"iteration-limit", "200"}});
    const Result plain = solve_whole(world(), model(), options);
    options.set("checkpoint", scratch / "c.h5").set("checkpoint-every", 0.0);
    expect_same(solve_whole(world(), model(), options), plain);
  }
}

TEST(Resume, GoesOnFromTheSameStateOnAnotherRankCount) {
  for (const std::string& method : all_methods) {
    SCOPED_TRACE(method);
    const Scratch scratch;
    const Options options = options_of({{"method", method}, {"tol", "1e-12"}});
    if (world().is_root())
      solve_whole(Comm(MPI_COMM_SELF), model(), stopping_at(options, scratch / "c.h5", 250));
    world().barrier();
    if (world().is_root()) std::filesystem::copy(scratch / "c.h5", scratch / "copy.h5");
    const Result resumed =
        solve_whole(world(), model(), stopping_at(options, scratch / "c.h5", 290));
    if (!world().is_root()) continue;
    const Result alone =
        solve_whole(Comm(MPI_COMM_SELF), model(), stopping_at(options, scratch / "copy.h5", 290));
    EXPECT_LT(largest_difference(resumed.x, alone.x), 1e-7);
    EXPECT_LT(largest_difference(resumed.y, alone.y), 1e-7);
  }
}

TEST(Resume, TakesItsOptionsFromTheCheckpointAndRefusesClashesByName) {
  const Scratch scratch;
  const std::string path = scratch / "c.h5";
  solve_whole(world(), model(),
              stopping_at(options_of({{"method", "restart"}, {"tol", "1e-3"}}), path, 50));

  EXPECT_NE(refusal(model(), stopping_at(options_of({{"method", "aa"}}), path, 99))
                .find("was made with method restart, and cannot go on with method aa"),
            std::string::npos);
  Lp other = model();
  other.matrix.value.back() *= 2;
  EXPECT_NE(refusal(other, stopping_at(options_of({}), path, 99)).find("belongs to another model"),
            std::string::npos);

  const Result tighter =
      solve_whole(world(), model(), stopping_at(options_of({{"tol", "1e-6"}}), path, 200000));
  EXPECT_EQ(tighter.options.get("method"), "restart");
  EXPECT_LE(kkt_error(model(), tighter), 1.001e-6);
}

TEST(Resume, RefusesAGramMatrixOfAWrongSize) {
  const Scratch scratch;
  write_checkpoint(world(), scratch / "c.h5", [](Archive& archive) {
    std::int64_t columns = 2;
    std::vector<double> gram(3);
    archive.value("history/columns", columns);
    archive.value("history/columns_not_in_gram", columns);
    archive.value("history/gram", gram);
  });
  Rig rig(model(), options_of({}));
  AndersonHistory<double> history(world(), 5, {rig.maps.map().layout().size()});
  std::vector<std::string> warnings;
  std::string message;
  try {
    history.serialise(*open_checkpoint(world(), scratch / "c.h5", warnings), "history",
                      rig.model.metric());
  } catch (const Error& error) {
    message = error.what();
  }
  EXPECT_EQ(message, "the checkpoint's Anderson history does not fit its options");
}

TEST(Resume, AnOptimumStaysTheSameOrIsTightened) {
  const Scratch scratch;
  const auto to = [&](const char* tol) {
    return solve_whole(world(), model(),
                       stopping_at(options_of({{"tol", tol}}), scratch / "c.h5", 200000));
  };
  const Result rough = to("1e-4");
  expect_same(to("1e-4"), rough);
  const Result fine = to("1e-9");
  EXPECT_LE(kkt_error(model(), fine), 1.001e-9);
  std::vector<std::string> warnings;
  std::int64_t saved_at = 0;
  open_checkpoint(world(), scratch / "c.h5.prev", warnings)->value("progress/iterations", saved_at);
  EXPECT_EQ(saved_at, rough.last.iterations);
}

TEST(Resume, AStopDuringTheSetUpLosesNothing) {
  const Scratch scratch;
  const std::string path = scratch / "c.h5";
  const Options options = options_of({{"tol", "1e-7"}});
  const auto out_of_time = [&] {
    return solve_whole(world(), model(), stopping_at(options, path, 200000).set("time-limit", 0.0));
  };
  EXPECT_EQ(out_of_time().status, Status::time_limit);
  EXPECT_TRUE(std::filesystem::exists(path));
  solve_whole(world(), model(), stopping_at(options, path, 130));
  EXPECT_EQ(out_of_time().last.iterations, 130);
  expect_same(solve_whole(world(), model(), stopping_at(options, path, 200000)),
              solve_whole(world(), model(), options));
}

TEST(Resume, AFailedPeriodicWriteOnlyWarns) {
  const Scratch scratch;
  const std::string folder = scratch / "gone";
  world().on_root([&] { std::filesystem::create_directory(folder); });
  int warnings = 0;
  Callbacks callbacks;
  callbacks.start = [&](std::int64_t) {
    if (world().is_root()) std::filesystem::remove_all(folder);
  };
  callbacks.message = [&](Severity severity, std::string_view) {
    warnings += severity == Severity::warning;
  };
  const Options options = options_of({{"checkpoint", folder + "/c.h5"}, {"checkpoint-every", "0"}});
  EXPECT_EQ(solve_whole(world(), model(), options, callbacks).status, Status::optimal);
  EXPECT_GT(warnings, 0);
}

/// data/checkpoint-v1-METHOD.h5 were stopped at iteration 300 on data/checkpoint-model.mps.
TEST(Resume, OpensCheckpointsOfFormatVersion1) {
  const std::string data = std::string(std::getenv("AAPDLP_SOURCE_DIR")) + "/tests/solver/data/";
  for (const std::string method : {"aa-halpern", "aa", "restart"}) {
    SCOPED_TRACE(method);
    const Scratch scratch;
    const std::string name = "checkpoint-v1-" + method + ".h5";
    world().on_root([&] { std::filesystem::copy(data + name, scratch / "c.h5"); });
    std::int64_t first_iteration = 0;
    Callbacks callbacks;
    callbacks.start = [&](std::int64_t iterations) { first_iteration = iterations; };
    const Result result =
        solve(Model::from_file(MPI_COMM_WORLD, data + "checkpoint-model.mps"),
              stopping_at(Options().set("tol", 1e-9), scratch / "c.h5", 100000), callbacks);
    EXPECT_EQ(first_iteration, 300);
    EXPECT_EQ(result.options.get("method"), method);
    EXPECT_EQ(result.status, Status::optimal);
    EXPECT_NEAR(result.last.quality.objective, -30.509177606816877, 1e-6);
  }
}

}  // namespace
}  // namespace aapdlp::test
