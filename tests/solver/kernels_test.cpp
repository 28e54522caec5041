#include <petscmat.h>
#include <sys/resource.h>

#include <array>
#include <cmath>
#include <csignal>

#include "kernels/instruction_set.h"
#include "kernels/sell_rows.h"
#include "kernels/tuned_map.h"
#include "solver/methods/halpern_schedule.h"
#include "solver/rig.h"

namespace aapdlp::test {
namespace {

std::vector<double> random_values(std::size_t count, unsigned seed) {
  std::mt19937 random(seed);
  std::vector<double> values(count);
  for (double& value : values) value = std::uniform_real_distribution<double>(-2, 2)(random);
  return values;
}

/// Everything that a map computes, from the same seeded input, end to end in the model's order.
std::vector<double> outputs_of(const Lp& lp, const Options& options, bool restricted,
                               const std::vector<std::int64_t>& halpern_runs = {9}) {
  Rig rig(lp, options);
  const std::size_t size = lp.cost.size() + lp.row_lower.size();
  Point start = rig.point_of(random_values(size, 1));
  const Point lot = rig.point_of(random_values(size, 2));
  std::vector<WorkingSetStatus> active(start.size());
  for (std::size_t i = 0; i < start.size(); ++i) {
    active[i] = !restricted || lot[i] > -0.5 ? WorkingSetStatus::active : WorkingSetStatus::frozen;
    if (active[i] == WorkingSetStatus::frozen && i >= start.x().size()) start[i] = 0;
  }
  const Restriction restriction{active, start};
  PdhgMap& map = rig.maps.rebuild(restricted ? &restriction : nullptr);

  std::vector<double> outputs;
  const auto record = [&](const Point& point) {
    Point whole(rig.problem.layout());
    map.to_problem(point.all(), whole.all());
    for (std::size_t i = 0; i < whole.size(); ++i) {
      if (active[i] == WorkingSetStatus::frozen) whole[i] = 0;
    }
    for (const double value : rig.whole(whole.all())) outputs.push_back(value);
  };
  const Steps steps{0.7, 0.3};
  Point z(map.layout());
  Point once(map.layout());
  Point twice(map.layout());
  Point sum(map.layout());
  Point products(map.layout());
  map.from_problem(start.all(), z.all());
  const double moved = map.step(z, once, steps, {.sum = &sum, .measure = true});
  map.step(once, twice, steps, {.products = &products, .sum = &sum, .chained = true});
  outputs.push_back(world().reduced(moved, Reduce::sum));
  for (const Point* point : {&once, &twice, &sum}) record(*point);
  if (!restricted) {  // a restriction's products leave its frozen columns out
    record(products);
    map.multiply(z, products);
    record(products);
  }
  map.multiply_absolute(z, products);
  record(products);
  for (const bool skips : {false, true}) {
    if (skips) {  // most entries start at the anchor
      Point near(rig.problem.layout());
      map.to_problem(twice.all(), near.all());
      for (std::size_t i = 0; i < near.size(); ++i) near[i] += lot[i] > 1.7 ? lot[i] : 0;
      map.from_problem(near.all(), z.all());
    }
    std::int64_t k = 3;
    for (const std::int64_t count : halpern_runs) {
      map.halpern(z, twice, steps, k, count, EpochSchedule(rig.tuning.skipping, skips));
      k += count;
    }
    record(z);
  }
  return outputs;
}

struct Shape {
  const char* name;
  Index rows, columns;
  int row_length;
};

const std::array shapes{Shape{"short rows", 300, 200, 4},
                        Shape{"long rows", 21, 400, 90},
                        Shape{"long columns", 400, 9, 4},
                        Shape{"one row", 1, 5, 3},
                        Shape{"no rows", 0, 4, 1},
                        Shape{"wide indices", 300, 70000, 20},
                        Shape{"prefetched indices", 300, 270000, 20}};

TEST(TunedMap, AgreesWithMatMult) {
  for (const Shape& shape : shapes) {
    Lp lp = planted_lp(7, shape.rows, shape.columns, shape.row_length).lp;
    // Without a cost, rounding could decide whether a column leaves its anchor.
    for (double& cost : lp.cost) cost += 0.01;
    for (const bool restricted : {false, true}) {
      SCOPED_TRACE(std::string(shape.name) + (restricted ? ", restricted" : ""));
      const auto with = [&](const char* kernels) {
        return outputs_of(lp, options_of({{"kernels", kernels}, {"ruiz-passes", "1"}}), restricted);
      };
      EXPECT_LT(largest_difference(with("tuned"), with("matmult")), 1e-11);
    }
  }
}

TEST(TunedMap, GivesTheSameBitsOnEveryInstructionSetAndExchange) {
  for (const Shape& shape : std::span(shapes).first(3)) {
    SCOPED_TRACE(shape.name);
    const Lp lp = planted_lp(8, shape.rows, shape.columns, shape.row_length).lp;
    const std::vector<double> expected = outputs_of(lp, options_of({}), true);
    EXPECT_EQ(outputs_of(lp, options_of({{"kernels", "baseline"}}), true), expected);
    EXPECT_EQ(outputs_of(lp, options_of({{"shared-memory", "off"}}), true), expected);
    EXPECT_EQ(outputs_of(lp, options_of({}), true, {1, 0, 3, 1, 4}), expected);
  }
}

TEST(TunedMap, UpdatesAnEntryAtItsAnchorOnlyAtEveryFifthIteration) {
  for (const char* kernels : {"tuned", "matmult"}) {
    // Its cost pulls x off the anchor whenever it is updated.
    Rig rig(dense_lp({{-1}}, {}), options_of({{"kernels", kernels}}));
    PdhgMap& map = rig.maps.map();
    const Point anchor(map.layout());
    std::vector<std::int64_t> updated;
    for (std::int64_t k = 0; k < 12; ++k) {
      Point z(map.layout());
      map.halpern(z, anchor, {1, 1}, k, 1, EpochSchedule(rig.tuning.skipping, true));
      if (squared_length(map.vectors(), z).x > 0) updated.push_back(k);
    }
    EXPECT_EQ(updated, (std::vector<std::int64_t>{0, 1, 2, 5, 10})) << kernels;
  }
}

/// Short rows, and a few rows and columns that touch most others.
Lp with_dense_rows_and_columns() {
  const Lp sparse = planted_lp(17, 600, 500, 3).lp;
  Lp lp = sparse;
  lp.matrix = {};
  for (Index i = 0; i < sparse.local_rows(); ++i) {
    for (auto k = sparse.matrix.start[i]; k < sparse.matrix.start[i + 1]; ++k)
      lp.matrix.add(sparse.matrix.index[k], sparse.matrix.value[k]);
    for (Index j = 0; j < 500; ++j) {
      if ((i % 250 == 7 && (i + j) % 5 != 0) || (j % 200 == 3 && i % 3 != 0))
        lp.matrix.add(j, 0.01 * ((i + j) % 17 + 1));
    }
    lp.matrix.end_row();
  }
  canonicalise(lp.matrix);
  for (double& cost : lp.cost) cost += 0.01;
  return lp;
}

TEST(TunedMap, AgreesWithMatMultUnderAGraphPartitionWithSplitRowsAndColumns) {
  const Lp lp = with_dense_rows_and_columns();
  const auto with = [](const char* kernels, const char* shared) {
    return options_of({{"kernels", kernels},
                       {"partition", "graph"},
                       {"shared-memory", shared},
                       {"ruiz-passes", "1"}});
  };
  EXPECT_EQ(Rig(lp, with("tuned", "on")).maps.description().find("split") != std::string::npos,
            world().size() > 1);
  for (const bool restricted : {false, true}) {
    const std::vector<double> found = outputs_of(lp, with("tuned", "on"), restricted);
    EXPECT_LT(largest_difference(found, outputs_of(lp, with("matmult", "on"), restricted)), 1e-11);
    EXPECT_EQ(outputs_of(lp, with("tuned", "off"), restricted, {1, 0, 3, 1, 4}), found);
  }
}

TEST(TunedMap, FallsBackToMessagesWhenSharedMemoryHasNoRoom) {
  if (world().size() == 1) GTEST_SKIP() << "one rank shares nothing";
  const Lp lp = planted_lp(8, 300, 200, 4).lp;
  const auto exchange_used = [&] { return Rig(lp, options_of({})).maps.description(); };
  const std::vector<double> expected = outputs_of(lp, options_of({}), true);
  EXPECT_TRUE(exchange_used().ends_with("shared memory within a host"));

  // A limit on file sizes holds for shared memory too. It is set on the last rank alone.
  rlimit usual{};
  ASSERT_EQ(getrlimit(RLIMIT_FSIZE, &usual), 0);
  const rlimit tight{world().rank() == world().size() - 1 ? 64 : usual.rlim_cur, usual.rlim_max};
  const auto handler = std::signal(SIGXFSZ, SIG_IGN);
  ASSERT_EQ(setrlimit(RLIMIT_FSIZE, &tight), 0);
  const std::string used = exchange_used();
  const std::vector<double> found = outputs_of(lp, options_of({}), true);
  ASSERT_EQ(setrlimit(RLIMIT_FSIZE, &usual), 0);
  ASSERT_NE(std::signal(SIGXFSZ, handler), SIG_ERR);
  EXPECT_TRUE(used.ends_with("messages")) << used;
  EXPECT_EQ(found, expected);
}

TEST(TunedMap, IsAPetscMat) {
  Rig rig(planted_lp(7, 300, 200, 4).lp, options_of({}));
  auto& map = dynamic_cast<TunedMap&>(rig.maps.map());
  const Point whole = rig.point_of(random_values(500, 1));
  Point z(map.layout());
  map.from_problem(whole.all(), z.all());
  // One entry further on, the outputs do not start a cache line, as PETSc's own need not.
  Buffer<double> outputs(z.size() + 1);
  const auto kty = vec_over(world(), &outputs[1], std::ssize(z.x()));
  const auto kx = vec_over(world(), outputs.data() + 1 + z.x().size(), std::ssize(z.y()));
  check_petsc(MatMult(map.mat(), z.x_vec(), kx.get()));
  check_petsc(MatMultTranspose(map.mat(), z.y_vec(), kty.get()));

  Point found(rig.problem.layout());
  map.to_problem(std::span<const double>(outputs).subspan(1), found.all());
  Point expected(rig.problem.layout());
  rig.problem.multiply(whole, expected);
  EXPECT_LT(largest_difference(rig.whole(found.all()), rig.whole(expected.all())), 1e-12);
}

TEST(SellRows, MultipliesInEveryIndexFormat) {
  for (const Index size : {1 << 16, (1 << 16) + 1, 1 << 24, (1 << 24) + 1}) {
    const std::array<Index, 2> lengths{1, 2};
    SellOrder order(lengths, std::array<std::uint8_t, 2>{});
    SellDraft draft(order.permuted_length, order.interior_slices);
    draft.fill({.start = {0, 1, 3}, .index = {size - 1, 5, size - 2}, .value = {2, 3, 7}},
               order.permuted_index);
    Buffer<double> products(order.padded_size(), 0.0);
    SellRows matrix(std::move(draft), size, {nullptr, products.data(), products.data()});
    Buffer<double> input(size);
    input[size - 1] = 100;
    input[5] = 10;
    input[size - 2] = 1;
    Sweep<double> sweep{};
    sweep.kind = SweepKind::multiply;
    sweep.input = input.data();
    sweep.product = products.data();
    baseline_instructions().run(matrix.interior(), sweep);
    EXPECT_EQ(products[order.permuted_index[0]], 200) << size;
    EXPECT_EQ(products[order.permuted_index[1]], 37) << size;
  }
}

TEST(TunedMap, SharesEqualCacheLinesOfCoefficientsWithoutMixingThemUp) {
  Lp lp = planted_lp(9, 3000, 2000, 2).lp;
  for (double& value : lp.matrix.value) value = value > 0 ? 1 : -1;
  EXPECT_LT(largest_difference(outputs_of(lp, options_of({}), false),
                               outputs_of(lp, options_of({{"kernels", "matmult"}}), false)),
            1e-11);
}

TEST(TunedMap, LeavesRanksIdleWhenThereIsLittleWork) {
  const Lp lp = planted_lp(10, 300, 200, 4).lp;
  for (const char* shared : {"on", "off"}) {
    const Options options = options_of({{"min-work-per-rank", "1e6"}, {"shared-memory", shared}});
    EXPECT_EQ(Rig(lp, options).maps.map().layout().size() == 0, !world().is_root());
    EXPECT_LT(
        largest_difference(outputs_of(lp, options, true), outputs_of(lp, options_of({}), true)),
        1e-11);
  }
}

TEST(TunedMap, BalancesAWorkingSetThatLiesOnOneRank) {
  Rig rig(planted_lp(11, 3000, 3000, 4).lp, options_of({}));
  const std::vector active(rig.problem.layout().size(),
                           world().is_root() ? WorkingSetStatus::active : WorkingSetStatus::frozen);
  const Point zeros(rig.problem.layout());
  const Restriction restriction{active, zeros};
  const auto mine = static_cast<double>(rig.maps.rebuild(&restriction).layout().size());
  EXPECT_GT(world().reduced(mine, Reduce::min), 0.8 * world().reduced(mine, Reduce::max));
}

TEST(TunedMap, LeavesOutRestingEntriesThatNothingCanMove) {
  // x0 + x1 >= 1 and x3 = 5, with x1 frozen at 0.25 and x3 at 5. Only x0 must move.
  Rig rig(dense_lp({{1}, {2}, {3}, {4}, {7}},
                   {{1, {1, 1, 0, 0, 0}, infinity}, {5, {0, 0, 0, 1, 0}, 5}}),
          options_of({}));
  const Point frozen = rig.point_of({0, 0.25, 0, 5, 2, 0, 3});
  const Point kinds = rig.point_of({1, 0, 2, 0, 2, 2, 2});
  std::vector<WorkingSetStatus> active;
  for (const double kind : kinds.all()) active.push_back(static_cast<WorkingSetStatus>(kind));
  const Restriction restriction{active, frozen};
  const PdhgMap& map = rig.maps.rebuild(&restriction);

  Point lower(rig.problem.layout());
  lower.fill(-1);
  map.to_problem(map.vectors().lower, lower.all());
  EXPECT_EQ(rig.whole(lower.all()), (std::vector<double>{0, -1, -1, -1, -1, 0.75, -1}));
  EXPECT_EQ(map.vectors().constant, 2 * 0.25 + 4 * 5 + 7 * 2);
}

TEST(Problem, MultipliesAndCountsAsTheWholeModelDoes) {
  const Lp lp = planted_lp(16, 700, 90, 5).lp;
  const Rig rig(lp, options_of({}));
  std::vector<double> values = random_values(lp.cost.size() + lp.row_lower.size(), 4);
  for (std::size_t i = 0; i < values.size(); i += 3) values[i] = 0;
  std::vector<double> products(values.size());
  std::vector<double> sizes(values.size());
  std::vector<double> lengths(values.size());
  for (Index row = 0; row < lp.local_rows(); ++row) {
    for (auto k = lp.matrix.start[row]; k < lp.matrix.start[row + 1]; ++k) {
      const std::size_t i = lp.cost.size() + row;
      const std::size_t j = lp.matrix.index[k];
      for (const auto& [item, other] : {std::pair(i, j), std::pair(j, i)}) {
        products[item] += lp.matrix.value[k] * values[other];
        sizes[item] += std::abs(lp.matrix.value[k] * values[other]);
        ++lengths[item];
      }
    }
  }
  Point result(rig.problem.layout());
  rig.problem.multiply(rig.point_of(values), result);
  EXPECT_LT(largest_difference(rig.whole(result.all()), products), 1e-12);
  rig.problem.multiply_absolute(rig.point_of(values), result);
  EXPECT_LT(largest_difference(rig.whole(result.all()), sizes), 1e-12);
  std::ranges::copy(rig.problem.lengths(), result.all().begin());
  EXPECT_EQ(rig.whole(result.all()), lengths);
}

TEST(Problem, SplitsItsRowsByWork) {
  Lp lp = planted_lp(12, 50, 3000, 200).lp;  // heavy rows first, then light ones
  const Lp light = planted_lp(13, 3000, 100, 1).lp;
  for (Index i = 0; i < light.local_rows(); ++i) {
    lp.matrix.add(light.matrix.length(i) > 0 ? light.matrix.index[light.matrix.start[i]] : 0, 1);
    lp.matrix.end_row();
    lp.row_lower.push_back(0);
    lp.row_upper.push_back(1);
  }
  const Rig rig(lp, options_of({}));
  const Matrix& k = rig.problem.k();
  const auto work = static_cast<double>(k.local_nonzeros() + work_of_an_update * k.local_rows());
  EXPECT_GT(world().reduced(work, Reduce::min), 0.9 * world().reduced(work, Reduce::max));
}

/// The largest singular value of the scaled matrix, by a long power iteration.
double scaled_norm(const Lp& lp, const std::vector<double>& weights) {
  std::vector<double> x = random_values(lp.cost.size(), 3);
  double norm = 0;
  for (int round = 0; round < 2000; ++round) {
    std::vector<double> next(x.size());
    for (Index i = 0; i < lp.local_rows(); ++i) {
      const auto entry = [&](std::int64_t k) {
        return lp.matrix.value[k] * std::sqrt(weights[x.size() + i] * weights[lp.matrix.index[k]]);
      };
      double sum = 0;
      for (auto k = lp.matrix.start[i]; k < lp.matrix.start[i + 1]; ++k)
        sum += entry(k) * x[lp.matrix.index[k]];
      for (auto k = lp.matrix.start[i]; k < lp.matrix.start[i + 1]; ++k)
        next[lp.matrix.index[k]] += entry(k) * sum;
    }
    norm = 0;
    for (const double value : next) norm = std::hypot(norm, value);
    for (std::size_t j = 0; j < x.size(); ++j) x[j] = next[j] / norm;
  }
  return std::sqrt(norm);
}

TEST(Scaling, ChoosesAStepThatIsSafeAndNearlyTheLongest) {
  const Lp lp = planted_lp(14, 40, 50, 4, 6).lp;
  for (const char* pock_chambolle : {"on", "off"}) {
    const Rig rig(lp, options_of({{"method", "aa"}, {"pock-chambolle", pock_chambolle}}));
    const double share =
        rig.state.step * scaled_norm(lp, rig.whole(rig.problem.vectors().preconditioner));
    EXPECT_LT(share, 1);
    EXPECT_GT(share, 0.9);
  }
}

TEST(Scaling, RuizBringsEveryLargestEntryNearOne) {
  const Rig rig(planted_lp(15, 60, 30, 6, 10).lp,
                options_of({{"method", "aa"}, {"pock-chambolle", "off"}}));
  for (const double entry : rig.whole(largest_scaled_entries(rig.problem).all())) {
    EXPECT_NEAR(entry, 1, 0.03);
  }
}

TEST(Scaling, CurtisReidUndoesAScalingByPowersOfTwo) {
  const Lp lp =
      dense_lp({{1}, {1}, {1}}, {{0, {1, 0x1p10, -0x1p-6}, 1}, {0, {0x1p20, -0x1p30, 0x1p14}, 1}});
  const Rig rig(lp, options_of({{"ruiz-passes", "0"}, {"pock-chambolle", "off"}}));
  for (const double entry : rig.whole(largest_scaled_entries(rig.problem).all())) {
    EXPECT_NEAR(entry, 1, 1e-9);
  }
}

}  // namespace
}  // namespace aapdlp::test
