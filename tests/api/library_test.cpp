// The shared library as a caller who has started MPI uses it.

#include <gtest/gtest.h>
#include <petscmat.h>

#include <csignal>
#include <functional>
#include <stdexcept>

#include "api/models.h"
#include "support/scratch.h"

namespace aapdlp::test {
namespace {

bool is_last_rank() { return rank_in(MPI_COMM_WORLD) == size_of(MPI_COMM_WORLD) - 1; }

void expect_ring_solution(const Model& model, const Result& result) {
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_NEAR(result.last.quality.objective, ring_optimum(model.columns()), 1e-4);
  for (std::size_t i = 0; i < result.x.size(); ++i) {
    EXPECT_NEAR(result.x[i], ring_x(model.first_column() + i), 1e-5);
  }
  for (std::size_t i = 0; i < result.y.size(); ++i) {
    EXPECT_NEAR(result.y[i], ring_y(model.first_row() + i), 1e-5);
  }
}

std::string message_of(const std::function<void()>& call) {
  try {
    call();
  } catch (const Error& error) {
    return error.what();
  }
  return "";
}

TEST(Library, ReturnsTheAnswerSplitAsTheModelWas) {
  for (const bool all_on_one : {false, true}) {
    ModelArrays part = ring(30, rank_in(MPI_COMM_WORLD), size_of(MPI_COMM_WORLD));
    if (all_on_one) part = is_last_rank() ? ring(30) : ModelArrays();
    const Model model = Model::from_arrays(MPI_COMM_WORLD, part);
    const Result result = solve(model, tight());
    EXPECT_EQ(result.x.size(), part.cost.size());
    EXPECT_EQ(result.y.size(), part.row_lower.size());
    expect_ring_solution(model, result);
  }
}

TEST(Library, GivesTheSameAnswerCallAfterCall) {
  const Model model = ring_model(MPI_COMM_WORLD);
  const Result first = solve(model, tight());
  for (int call = 0; call < 10; ++call) EXPECT_EQ(solve(model, tight()).x, first.x);
}

TEST(Library, SolvesOnSubCommunicatorsAtOnce) {
  const int group = rank_in(MPI_COMM_WORLD) % 2;
  MPI_Comm comm = MPI_COMM_NULL;
  MPI_Comm_split(MPI_COMM_WORLD, group, 0, &comm);
  const Model model = ring_model(comm, 20 + 11 * group);
  MPI_Comm_free(&comm);  // the model has its own
  // The groups make different numbers of calls, so anything collective on the world would hang.
  for (int call = 0; call <= group; ++call) expect_ring_solution(model, solve(model, tight()));
}

TEST(Library, PrintsNothingAndLeavesSignalsAlone) {
  const auto handlers = [] {
    std::vector<void (*)(int)> all;
    for (const int signal : {SIGINT, SIGTERM, SIGUSR1, SIGHUP, SIGPIPE, SIGSEGV, SIGFPE}) {
      struct sigaction action {};
      sigaction(signal, nullptr, &action);
      all.push_back(action.sa_handler);
    }
    return all;
  };
  const auto before = handlers();
  auto during = before;
  Callbacks callbacks;
  callbacks.start = [&](std::int64_t) { during = handlers(); };
  testing::internal::CaptureStdout();
  testing::internal::CaptureStderr();
  const Result result = solve(ring_model(MPI_COMM_WORLD), {}, callbacks);
  const std::string refusal = message_of([] { Model::from_file(MPI_COMM_WORLD, "absent.h5"); });
  const std::string errors = testing::internal::GetCapturedStderr();
  EXPECT_EQ(testing::internal::GetCapturedStdout() + errors, "");
  EXPECT_EQ(result.status, Status::optimal);
  EXPECT_NE(refusal.find("absent.h5"), std::string::npos);
  EXPECT_EQ(during, before);
  EXPECT_EQ(handlers(), before);
}

TEST(Library, StopsWhenOneRankAsks) {
  Callbacks by_progress;
  Callbacks by_poll;
  if (is_last_rank()) {
    by_progress.progress = [](const Progress&) { return false; };
    by_poll.stop_requested = [] { return true; };
  }
  const Model model = ring_model(MPI_COMM_WORLD);
  for (const Callbacks& callbacks : {by_progress, by_poll}) {
    const Result result = solve(model, tight(), callbacks);
    EXPECT_EQ(result.status, Status::interrupted);
    EXPECT_EQ(world().extent(result.x.size()).total, 30);
  }
}

TEST(Library, TurnsACallbacksExceptionIntoAnErrorOnEveryRank) {
  std::vector<Callbacks> faulty(4);
  if (is_last_rank()) {
    faulty[0].start = [](std::int64_t) { throw std::runtime_error("mine"); };
    faulty[1].progress = [](const Progress&) -> bool { throw std::runtime_error("mine"); };
    faulty[2].stop_requested = []() -> bool { throw std::runtime_error("mine"); };
    faulty[3].message = [](Severity, std::string_view) { throw std::runtime_error("mine"); };
  }
  const Model model = ring_model(MPI_COMM_WORLD);
  for (const Callbacks& callbacks : faulty) {
    const std::string message = message_of([&] { std::ignore = solve(model, tight(), callbacks); });
    EXPECT_NE(message.find("mine"), std::string::npos) << &callbacks - faulty.data();
  }
  expect_ring_solution(model, solve(model, tight()));
}

TEST(Library, RefusesOneRanksBadArraysOnEveryRank) {
  const std::vector<std::function<void(ModelArrays&)>> faults{[](ModelArrays& lp) { lp.column.back() = 30; },
                                                              [](ModelArrays& lp) { lp.column.back() = -1; },
                                                              [](ModelArrays& lp) { lp.value.back() = NAN; },
                                                              [](ModelArrays& lp) { lp.value.pop_back(); },
                                                              [](ModelArrays& lp) { lp.lower.pop_back(); },
                                                              [](ModelArrays& lp) { lp.row_start[1] = 1000; },
                                                              [](ModelArrays& lp) { lp.row_start.clear(); }};
  for (const auto& spoil : faults) {
    ModelArrays part = ring(30, rank_in(MPI_COMM_WORLD), size_of(MPI_COMM_WORLD));
    if (is_last_rank()) spoil(part);
    EXPECT_THROW(Model::from_arrays(MPI_COMM_WORLD, part), Error);
  }
}

TEST(Library, NamesTheNearestOption) {
  EXPECT_THROW(Options().set("tol", "tight"), UsageError);
  const std::string message = message_of([] { Options().set("time-limt", 5); });
  EXPECT_NE(message.find("time-limit"), std::string::npos);
}

TEST(Library, EndsAtTheFirstCheckFromItsOwnAnswer) {
  const Model model = ring_model(MPI_COMM_WORLD);
  const Result cold = solve(model, tight());
  int checks = 0;
  Callbacks callbacks;
  callbacks.progress = [&](const Progress&) { return ++checks > 0; };
  WarmStart start{cold.x, cold.y};
  expect_ring_solution(model, solve(model, tight(), callbacks, &start));
  EXPECT_EQ(checks, 1);

  start.y.clear();
  expect_ring_solution(model, solve(model, tight(), {}, &start));
  if (is_last_rank()) start.x.pop_back();
  EXPECT_THROW(std::ignore = solve(model, tight(), {}, &start), Error);
}

TEST(Library, ResumesToTheAnswerOfARunNeverStopped) {
  const Scratch scratch;
  const Model model = ring_model(MPI_COMM_WORLD);
  Options options = tight().set("checkpoint", scratch / "state.h5").set("resume", "on");
  const Result stopped = solve(model, Options(options).set("iteration-limit", 25));
  EXPECT_EQ(stopped.status, Status::iteration_limit);

  std::int64_t resumed_from = -1;
  Callbacks callbacks;
  callbacks.start = [&](std::int64_t iteration) { resumed_from = iteration; };
  const Result resumed = solve(model, options.set("iteration-limit", "inf"), callbacks);
  EXPECT_EQ(resumed_from, stopped.last.iterations);
  EXPECT_EQ(resumed.x, solve(model, tight()).x);
}

TEST(Library, LeavesTheCallersPetscRunningAndItsOwnEnded) {
  const Model model = ring_model(MPI_COMM_WORLD);
  const auto is_running = [] {
    PetscBool running = PETSC_FALSE;
    return PetscInitialized(&running) == 0 && running == PETSC_TRUE;
  };
  expect_ring_solution(model, solve(model, tight()));
  EXPECT_FALSE(is_running());

  ASSERT_EQ(PetscInitializeNoArguments(), 0);
  expect_ring_solution(model, solve(model, tight()));
  EXPECT_TRUE(is_running());
  PetscMPIInt ranks = 0;
  MPI_Comm_size(PETSC_COMM_WORLD, &ranks);
  EXPECT_EQ(ranks, size_of(MPI_COMM_WORLD));
  EXPECT_THROW(Model::from_petsc({}), Error);
  ASSERT_EQ(PetscFinalize(), 0);
  expect_ring_solution(model, solve(model, tight()));
}

}  // namespace
}  // namespace aapdlp::test
