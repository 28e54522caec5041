// Conflicts are short, are certificates, and are called irreducible only if they are.

#include <gmock/gmock.h>
#include <gtest/gtest.h>

#include <algorithm>
#include <random>

#include "api/conflict/families.h"
#include "support/lps.h"
#include "verdicts/exact.h"

namespace aapdlp::test {
namespace {

Comm all_ranks() { return Comm(MPI_COMM_WORLD); }

Index add_column(Lp& lp, const std::string& name, double lower, double upper) {
  lp.column_names.push_back(name);
  lp.cost.push_back(1);
  lp.lower.push_back(lower);
  lp.upper.push_back(upper);
  return lp.local_columns() - 1;
}

void add_row(Lp& lp, const std::string& name, double lower,
             const std::vector<std::pair<Index, double>>& entries, double upper) {
  lp.row_names.push_back(name);
  for (const auto& [column, value] : entries) lp.matrix.add(column, value);
  lp.matrix.end_row();
  lp.row_lower.push_back(lower);
  lp.row_upper.push_back(upper);
}

std::string indexed(const char* family, int index) {
  return family + ('(' + std::to_string(index) + ')');
}

/// Three plants of limited size, which fall short of the demand in every hour. One hour gives a
/// conflict of 7 rows: its balance, and the output and the size of each plant.
Lp short_of_plants(unsigned seed, int hours) {
  std::mt19937 random(seed);
  const auto between = [&](double least, double most) {
    return least + (most - least) * static_cast<double>(random() % 1000) / 1000;
  };
  Lp lp;
  for (int plant = 0; plant < 3; ++plant) {
    const Index size = add_column(lp, indexed("size", plant), 0, infinity);
    add_row(lp, indexed("site", plant), -infinity, {{size, 1}}, 100);
  }
  for (int hour = 0; hour < hours; ++hour) {
    std::vector<std::pair<Index, double>> supply;
    for (int plant = 0; plant < 3; ++plant) {
      const Index output = add_column(lp, indexed("output", 3 * hour + plant), 0, infinity);
      add_row(lp, indexed("limit", 3 * hour + plant), -infinity,
              {{plant, -between(0.5, 1)}, {output, 1}}, 0);
      supply.emplace_back(output, 1);
    }
    const double demand = between(310, 330);
    add_row(lp, indexed("balance", hour), demand, supply, demand);
  }
  return lp;
}

/// An empty store that cannot be filled in time. Every row is needed to show it.
void add_slow_store(Lp& lp, int steps) {
  Index level = add_column(lp, "start", 0, 0);
  for (int step = 0; step < steps; ++step) {
    const Index inflow = add_column(lp, indexed("inflow", step), -infinity, 1);
    const Index next = add_column(lp, indexed("level", step), -infinity, infinity);
    add_row(lp, indexed("carry", step), 0, {{level, -1}, {inflow, -1}, {next, 1}}, 0);
    level = next;
  }
  add_row(lp, "full", 2 * steps, {{level, 1}}, infinity);
}

/// The store, whose contradiction presolve finds, beside four rows that it cannot see through.
Lp long_and_short_conflict() {
  Lp lp;
  add_slow_store(lp, 30);
  const Index a = add_column(lp, "a", -infinity, infinity);
  const Index b = add_column(lp, "b", -infinity, infinity);
  const Index c = add_column(lp, "c", -infinity, infinity);
  add_row(lp, "first", 9, {{a, 3}, {b, -1}, {c, -1}}, infinity);
  add_row(lp, "second", 9, {{a, -1}, {b, 3}, {c, -1}}, infinity);
  add_row(lp, "third", 9, {{a, -1}, {b, -1}, {c, 3}}, infinity);
  add_row(lp, "sum", -infinity, {{a, 1}, {b, 1}, {c, 1}}, 1);
  std::ranges::fill(lp.cost, 0);
  return lp;
}

/// Far more rows than columns, with small whole numbers, so that many conflicts overlap.
Lp overdetermined(unsigned seed) {
  std::mt19937 random(seed);
  const auto up_to = [&](int most) { return static_cast<int>(random() % (2 * most + 1)) - most; };
  std::vector<Column> columns(5, {0, -infinity, infinity});
  for (Column& column : columns) {
    if (random() % 2 == 0) column.lower = -1 + up_to(1);
    if (random() % 2 == 0) column.upper = 1 + up_to(1);
  }
  std::vector<Row> rows(16);
  for (Row& row : rows) {
    for (std::size_t j = 0; j < columns.size(); ++j) row.entries.push_back(up_to(3));
    row.lower = 1 + up_to(4);
    row.upper = random() % 4 == 0 ? row.lower + 1 + up_to(1) : infinity;
  }
  return dense_lp(columns, rows);
}

/// Whether the members of the conflict can all hold, but for number `left_out`.
bool can_hold(Lp lp, const Diagnosis& found, std::size_t left_out) {
  for (auto* lower : {&lp.lower, &lp.row_lower}) std::ranges::fill(*lower, -infinity);
  for (auto* upper : {&lp.upper, &lp.row_upper}) std::ranges::fill(*upper, infinity);
  std::size_t member = 0;
  for (const Finding& row : found.ray_rows) {
    if (member++ != left_out) (row.value > 0 ? lp.row_lower : lp.row_upper)[row.index] = row.bound;
  }
  for (const Finding& bound : found.ray_columns) {
    if (member++ != left_out) (bound.value > 0 ? lp.lower : lp.upper)[bound.index] = bound.bound;
  }
  return solve_exactly(lp).status != Status::primal_infeasible;
}

TEST(Conflicts, AreIrreducibleInExactArithmetic) {
  int shortened = 0;
  for (unsigned seed = 0; seed < 12; ++seed) {
    SCOPED_TRACE(seed);
    const Lp lp = overdetermined(seed);
    if (solve_exactly(lp).status != Status::primal_infeasible) continue;
    const Diagnosis found = solve_whole(all_ranks(), lp, options_of({})).diagnosis;
    EXPECT_TRUE(found.conflict.irreducible);
    const std::size_t members = found.ray_rows.size() + found.ray_columns.size();
    EXPECT_FALSE(can_hold(lp, found, members));
    for (std::size_t left_out = 0; left_out < members; ++left_out)
      EXPECT_TRUE(can_hold(lp, found, left_out)) << left_out;
    shortened += found.ray_row_count < found.conflict.first_row_count ? 1 : 0;
  }
  EXPECT_GT(shortened, 0);
}

TEST(Conflicts, OfManyHoursAreCutToOneWithAnyPresolve) {
  unsigned seed = 0;
  for (const auto& [name, value] :
       {std::pair("presolve", "on"), {"presolve", "off"}, {"presolve-gather-limit", "0"}}) {
    SCOPED_TRACE(name + std::string(value));
    const Lp lp = short_of_plants(seed++, 40);
    const Result result = solve_whole(all_ranks(), lp, options_of({{name, value}}));
    ASSERT_EQ(result.status, Status::primal_infeasible);
    EXPECT_EQ(result.diagnosis.ray_row_count, 7);
    EXPECT_EQ(std::ranges::count(result.ray, 0.0), lp.local_rows() - 7);
    EXPECT_LE(ray_error(lp, result), 1e-7);
    EXPECT_TRUE(result.diagnosis.conflict.irreducible);
    EXPECT_FALSE(result.diagnosis.conflict.out_of_budget);
  }
}

TEST(Conflicts, AFurtherSolveFindsAShorterOneAndIsCountedApart) {
  const Lp lp = long_and_short_conflict();
  const Result first = solve_whole(all_ranks(), lp, options_of({{"conflict-effort", "0"}}));
  ASSERT_EQ(first.diagnosis.ray_row_count, 31);
  EXPECT_FALSE(first.diagnosis.conflict.irreducible);
  EXPECT_TRUE(first.diagnosis.conflict.out_of_budget);
  EXPECT_EQ(first.diagnosis.conflict.solves, 0);

  const Result result = solve_whole(all_ranks(), lp, options_of({}));
  const Conflict& conflict = result.diagnosis.conflict;
  EXPECT_EQ(result.diagnosis.ray_row_count, 4);
  EXPECT_LE(ray_error(lp, result), 1e-7);
  EXPECT_EQ(conflict.first_row_count, 31);
  EXPECT_TRUE(conflict.irreducible);
  EXPECT_GT(conflict.iterations, 0);
  EXPECT_EQ(result.last.iterations, first.last.iterations);
}

TEST(Conflicts, ASmallBudgetAllowsNoSolve) {
  const Diagnosis found =
      solve_whole(all_ranks(), long_and_short_conflict(), options_of({{"conflict-effort", "3e-3"}}))
          .diagnosis;
  EXPECT_EQ(found.ray_row_count, 31);
  EXPECT_EQ(found.conflict.solves, 0);
  EXPECT_TRUE(found.conflict.out_of_budget);
}

TEST(Conflicts, AStopOnOneRankEndsTheSearchAndKeepsTheVerdict) {
  const Lp lp = long_and_short_conflict();
  bool is_searching = false;
  Callbacks callbacks;
  if (all_ranks().rank() == all_ranks().size() - 1) {
    callbacks.message = [&](Severity, std::string_view text) {
      is_searching |= text.find("looking for a conflict") != std::string_view::npos;
    };
    callbacks.stop_requested = [&] { return is_searching; };
  }
  const Result result = solve_whole(all_ranks(), lp, options_of({}), callbacks);
  ASSERT_EQ(result.status, Status::primal_infeasible);
  EXPECT_LE(ray_error(lp, result), 1e-7);
  EXPECT_EQ(result.diagnosis.ray_row_count, 31);
  EXPECT_EQ(result.diagnosis.conflict.solves, 1);
  EXPECT_EQ(result.diagnosis.conflict.iterations, 0);
}

TEST(Conflicts, ALongOneIsGroupedByFamily) {
  Lp lp;
  add_slow_store(lp, 50);
  const Diagnosis found = solve_whole(all_ranks(), lp, options_of({})).diagnosis;
  EXPECT_TRUE(found.conflict.irreducible);
  const auto in_words = [](const std::vector<Conflict::Family>& families) {
    std::string text;
    for (const auto& [name, count, first, last] : families)
      text += name + ' ' + std::to_string(count) + ' ' + first.name + ' ' + last.name + ';';
    return text;
  };
  EXPECT_EQ(in_words(found.conflict.row_families),
            "carry(*) 50 carry(0) carry(49);full 1 full full;");
  EXPECT_EQ(in_words(found.conflict.column_families),
            "inflow(*) 50 inflow(0) inflow(49);start 1 start start;");
}

// On several ranks the total is split by columns.
TEST(Conflicts, ADenseRowTakesPart) {
  constexpr int length = 1500;
  Lp lp;
  std::vector<std::pair<Index, double>> all;
  for (int j = 0; j < length; ++j) {
    all.emplace_back(add_column(lp, indexed("use", j), 0, infinity), 1 + j % 3);
    if (j > 0 && j <= 60) add_row(lp, indexed("need", j), 2, {{j - 1, 1}, {j, 1}}, infinity);
  }
  add_row(lp, "total", 1, all, 50);
  const Result result = solve_whole(all_ranks(), lp, options_of({{"presolve", "off"}}));
  ASSERT_EQ(result.status, Status::primal_infeasible);
  EXPECT_LE(ray_error(lp, result), 1e-7);
  EXPECT_LT(result.ray.back(), 0);
  EXPECT_TRUE(result.diagnosis.conflict.irreducible);
  EXPECT_GT(result.diagnosis.conflict.solves, 0);
}

TEST(Conflicts, FamiliesAreNamesWithoutTheirIndices) {
  EXPECT_EQ(family_of("balance(north,7)"), "balance(*)");
  EXPECT_EQ(family_of("co2[DE,(a)]#12"), "co2[*]#*");
  EXPECT_EQ(family_of("flow_3_t12"), "flow_*_t*");
  EXPECT_EQ(family_of("R100"), "R*");
  EXPECT_EQ(family_of("cap)(4"), "cap)(*");
  EXPECT_EQ(family_of("budget"), "budget");
}

}  // namespace
}  // namespace aapdlp::test
