#include "aapdlp/c_api.h"

#include <gmock/gmock.h>
#include <mpi.h>

#include <cmath>
#include <cstdlib>
#include <string>
#include <thread>
#include <vector>

namespace {

using testing::Contains;
using testing::DoubleNear;
using testing::HasSubstr;
using testing::Pointwise;
using Values = std::vector<double>;

std::string source_file(const char* path) {
  const char* const folder = std::getenv("AAPDLP_SOURCE_DIR");
  return std::string(folder == nullptr ? "." : folder) + '/' + path;
}

/// Maximise 5 x + 4 y + 1 with 2 x + y <= 10 and x + 2 y <= 11. The first rank has the columns and
/// the last has the rows, so that of three ranks one has nothing.
class CApi : public testing::Test {
 protected:
  void SetUp() override {
    MPI_Comm_rank(MPI_COMM_WORLD, &rank);
    MPI_Comm_size(MPI_COMM_WORLD, &ranks);
    rows = rank == ranks - 1 ? 2 : 0;
    columns = rank == 0 ? 2 : 0;
    ASSERT_EQ(aapdlp_set_comm(solver, MPI_Comm_c2f(MPI_COMM_WORLD)), AAPDLP_OK);
    ASSERT_EQ(aapdlp_set_option_number(solver, "tol", 1e-9), AAPDLP_OK);
  }
  void TearDown() override { aapdlp_destroy(solver); }

  int set_model() {
    return aapdlp_set_model(solver, rows, columns, 1, 1, cost.data(), lower.data(), upper.data(),
                            row_lower.data(), row_upper.data(), row_start.data(), column.data(),
                            value.data());
  }
  int solved_status() {
    EXPECT_EQ(aapdlp_solve(solver), AAPDLP_OK) << aapdlp_error(solver);
    return aapdlp_status(solver);
  }
  double number(const char* name) {
    double found = NAN;
    EXPECT_EQ(aapdlp_get_number(solver, name, &found), AAPDLP_OK) << aapdlp_error(solver);
    return found;
  }
  std::int64_t count(const char* name) {
    std::int64_t found = -1;
    EXPECT_EQ(aapdlp_get_count(solver, name, &found), AAPDLP_OK) << aapdlp_error(solver);
    return found;
  }
  Values part(const char* name, std::int64_t length) {
    Values found(length);
    EXPECT_EQ(aapdlp_get_vector(solver, name, length, found.data()), AAPDLP_OK) << name;
    return found;
  }
  void expect_part(const char* name, std::int64_t length, Values whole) {
    whole.resize(length);
    EXPECT_THAT(part(name, length), Pointwise(DoubleNear(1e-6), whole)) << name;
  }
  void expect_failure(int code, int expected, const char* cause) {
    EXPECT_EQ(code, expected) << cause;
    EXPECT_THAT(aapdlp_error(solver), HasSubstr(cause));
  }

  aapdlp_solver* solver = aapdlp_create();
  int rank = 0, ranks = 1;
  std::int64_t rows = 0, columns = 0;
  Values cost{5, 4}, lower{0, 0}, upper{1e20, 1e20}, value{2, 1, 1, 2};
  Values row_lower{-1e20, -1e20}, row_upper{10, 11};
  std::vector<std::int64_t> row_start{0, 2, 4}, column{0, 1, 0, 1};
};

TEST_F(CApi, SolvesAModelThatIsSpreadOverTheRanks) {
  upper[0] = 2;
  ASSERT_EQ(set_model(), AAPDLP_OK);
  EXPECT_EQ(count("rows"), 2);
  EXPECT_EQ(count("nonzeros"), 4);
  EXPECT_EQ(count("local_rows"), rows);
  EXPECT_EQ(count("local_columns"), columns);
  EXPECT_EQ(count("first_column"), rank == 0 ? 0 : 2);
  EXPECT_EQ(aapdlp_status(solver), AAPDLP_NO_RESULT);
  ASSERT_EQ(solved_status(), AAPDLP_OPTIMAL);
  EXPECT_NEAR(number("objective"), 29, 1e-6);
  EXPECT_NEAR(number("dual_objective"), 29, 1e-6);
  EXPECT_LE(number("gap"), 1e-9);
  expect_part("x", columns, {2, 4.5});
  expect_part("y", rows, {0, 2});
  expect_part("reduced_costs", columns, {3, 0});
  EXPECT_STREQ(aapdlp_error(solver), "");
}

TEST_F(CApi, GivesTheRaysOfInfeasibleAndUnboundedModels) {
  lower = {6, 0};
  ASSERT_EQ(set_model(), AAPDLP_OK);
  ASSERT_EQ(solved_status(), AAPDLP_PRIMAL_INFEASIBLE);
  EXPECT_TRUE(std::isnan(number("objective")));
  const Values by_row = part("ray", rows);
  EXPECT_TRUE(rows == 0 || by_row[0] < 0);
  if (rank == 0) {
    expect_failure(aapdlp_get_vector(solver, "x", 2, cost.data()), AAPDLP_USAGE_ERROR, "has no x");
  }

  lower = {0, 0};
  value = {1, 0, 1, 0};
  ASSERT_EQ(set_model(), AAPDLP_OK);
  EXPECT_EQ(aapdlp_status(solver), AAPDLP_NO_RESULT);
  ASSERT_EQ(solved_status(), AAPDLP_DUAL_INFEASIBLE);
  const Values by_column = part("ray", columns);
  EXPECT_TRUE(columns == 0 || by_column[1] > 0);

  upper[0] = -1;
  ASSERT_EQ(set_model(), AAPDLP_OK);
  ASSERT_EQ(solved_status(), AAPDLP_PRIMAL_INFEASIBLE);
  EXPECT_THAT(aapdlp_reason(solver), HasSubstr("C0"));
}

TEST_F(CApi, AnInterruptOnOneRankStopsOneSolveOnAll) {
  ASSERT_EQ(aapdlp_read_model(solver, source_file("examples/shipping.mps").c_str()), AAPDLP_OK);
  if (rank == ranks - 1) std::thread(aapdlp_interrupt, solver).join();
  EXPECT_EQ(solved_status(), AAPDLP_INTERRUPTED);
  EXPECT_EQ(solved_status(), AAPDLP_OPTIMAL);
  EXPECT_NEAR(number("objective"), 4360, 1e-4);
  ASSERT_EQ(aapdlp_set_option(solver, "iteration_limit", "3"), AAPDLP_OK);
  EXPECT_EQ(solved_status(), AAPDLP_ITERATION_LIMIT);
  EXPECT_EQ(count("iterations"), 3);
}

TEST_F(CApi, WithoutACommunicatorEachRankSolvesAlone) {
  aapdlp_destroy(solver);
  solver = aapdlp_create();
  rows = columns = 2;
  cost = {5.0 * (rank + 1), 4.0 * (rank + 1)};
  ASSERT_EQ(set_model(), AAPDLP_OK);
  ASSERT_EQ(solved_status(), AAPDLP_OPTIMAL);
  EXPECT_NEAR(number("objective"), 31 * (rank + 1) + 1, 0.1);
}

TEST_F(CApi, TheLogHearsWhatTheReaderAssumed) {
  std::vector<std::string> warnings;
  const auto keep = [](void* lines, int is_warning, const char* line) {
    if (is_warning != 0) static_cast<std::vector<std::string>*>(lines)->emplace_back(line);
  };
  ASSERT_EQ(aapdlp_set_log(solver, keep, &warnings), AAPDLP_OK);
  ASSERT_EQ(aapdlp_read_model(solver, source_file("tests/text/data/bakery.lp").c_str()), AAPDLP_OK);
  EXPECT_THAT(warnings, Contains(HasSubstr("integrality is relaxed")));
}

TEST_F(CApi, OneRanksFaultReachesAllAndLeavesTheModel) {
  ASSERT_EQ(set_model(), AAPDLP_OK);
  expect_failure(aapdlp_read_model(solver, "absent.mps"), AAPDLP_ERROR, "absent.mps");
  expect_failure(aapdlp_read_model(solver, rank == 0 ? nullptr : "m.mps"), AAPDLP_USAGE_ERROR,
                 "path is NULL");
  column[3] = 2;
  expect_failure(set_model(), AAPDLP_ERROR, "column 2");
  row_start = {1, 3, 5};
  expect_failure(set_model(), AAPDLP_USAGE_ERROR, "row_start must rise from 0");
  columns = rank == 0 ? -1 : 0;
  expect_failure(set_model(), AAPDLP_USAGE_ERROR, "negative");
  ASSERT_EQ(solved_status(), AAPDLP_OPTIMAL);
  EXPECT_NEAR(number("objective"), 32, 1e-6);
}

TEST_F(CApi, MisuseIsACodeAndAMessage) {
  const auto expect_misuse = [&](int code, const char* cause) {
    expect_failure(code, AAPDLP_USAGE_ERROR, cause);
  };
  double figure = 0;
  expect_misuse(aapdlp_solve(solver), "no model");
  expect_misuse(aapdlp_get_number(solver, "objective", &figure), "no result");
  expect_misuse(aapdlp_set_comm(solver, MPI_Comm_c2f(MPI_COMM_NULL)), "not the Fortran handle");
  expect_misuse(aapdlp_set_option(solver, "tol", nullptr), "value is NULL");
  expect_misuse(aapdlp_set_option_number(solver, "tol", -1), "above 0");
  ASSERT_EQ(set_model(), AAPDLP_OK);
  ASSERT_EQ(solved_status(), AAPDLP_OPTIMAL);
  expect_misuse(aapdlp_set_comm(solver, MPI_Comm_c2f(MPI_COMM_SELF)), "before the model");
  expect_misuse(aapdlp_get_number(solver, "cost", &figure), "knows objective, ");
  expect_misuse(aapdlp_get_number(solver, "gap", nullptr), "number is NULL");
  expect_misuse(aapdlp_get_vector(solver, "x", 1, &figure), "on this rank, not 1");
  EXPECT_EQ(aapdlp_solve(nullptr), AAPDLP_USAGE_ERROR);
  EXPECT_STREQ(aapdlp_error(nullptr), "the solver is NULL");
  EXPECT_THAT(aapdlp_version(), testing::MatchesRegex("[0-9]+\\.[0-9]+\\.[0-9]+"));
}

TEST_F(CApi, AnOptionIsSuggestedOnlyIfItIsNear) {
  const auto refusal = [&](const char* name) {
    EXPECT_EQ(aapdlp_set_option(solver, name, "1"), AAPDLP_USAGE_ERROR);
    return std::string(aapdlp_error(solver));
  };
  for (const auto& [typed, meant] : {std::pair{"tlo", "tol"},
                                     {"tolerance", "tol"},
                                     {"TimeLimit", "time-limit"},
                                     {"metod", "method"},
                                     {"memory", "shared-memory"},
                                     {"iterations_limit", "iteration-limit"}}) {
    EXPECT_THAT(refusal(typed), HasSubstr(std::string("; the nearest is '") + meant + "'"));
  }
  for (const char* far : {"mipgap", "crossover", "seed", "solver", "verbose", "log", "art", ""}) {
    EXPECT_EQ(refusal(far), std::string("unknown option '") + far + "'");
  }
  for (const char* parallel : {"threads", "Threads", "num_threads", "ranks"}) {
    EXPECT_THAT(refusal(parallel), HasSubstr("--ranks N"));
  }
}

}  // namespace
