// Models with planted answers through the distributed presolve, with no solver. Rank 0 has the
// model and judges the results.

#include <gtest/gtest.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>

#include "model/distribute.h"
#include "presolve/distributed/binned_sum.h"
#include "presolve/distributed/distributed_presolve.h"
#include "presolve/planted.h"

namespace aapdlp::test {
namespace {

using presolve::Interval;
using Vector = std::vector<double>;

Comm all_ranks() { return Comm(MPI_COMM_WORLD); }

Lp on_rank_zero(const Comm& comm, const Lp& whole) {
  if (comm.is_root()) return whole;
  Lp nothing;
  nothing.constant = whole.constant;
  return nothing;
}

/// A presolve whose models and points are whole on rank 0.
class WholePresolve {
 public:
  WholePresolve(const Comm& comm, const Lp& lp, const PresolveTuning& tuning = {})
      : comm_(comm),
        original_(comm, on_rank_zero(comm, lp), ModelUse::judging),
        presolve_(original_),
        spread_(*presolve_.run({}, tuning)),
        reduced_(gather_to_root(comm, spread_)) {}

  [[nodiscard]] const Lp& reduced() const { return reduced_; }
  [[nodiscard]] bool has_dense_rows() const { return !spread_.dense.rows.empty(); }
  [[nodiscard]] const ReductionCounts& counts() const { return presolve_.counts(); }
  [[nodiscard]] std::int64_t count(Reduction kind) const {
    return counts()[static_cast<std::size_t>(kind)];
  }

  /// As a warm start is taken over. Every rank has `point`.
  [[nodiscard]] PrimalDual reduce(const PrimalDual& point, bool is_ray) const {
    const auto kept = [&](const Vector& all, const Split& split, const std::vector<Index>& list) {
      Vector values;
      for (const Index item : list) values.push_back(all.empty() ? 0 : all[split.first() + item]);
      return gather_to_root(comm_, values);
    };
    return projected({kept(point.x, original_.columns(), presolve_.kept_columns()),
                      kept(point.y, original_.rows(), presolve_.kept_rows())},
                     is_ray);
  }

  [[nodiscard]] PrimalDual postsolve(const PrimalDual& point, bool is_ray) const {
    const PrimalDual undone =
        presolve_.postsolve({resplit(comm_, point.x, spread_.cost.size()),
                             resplit(comm_, point.y, spread_.row_lower.size())},
                            is_ray);
    return {gather_to_root(comm_, undone.x), gather_to_root(comm_, undone.y)};
  }

  [[nodiscard]] PrimalDual projected(PrimalDual point, bool is_ray) const {
    for (std::size_t j = 0; j < point.x.size(); ++j) {
      const Interval bounds{reduced_.lower[j], reduced_.upper[j]};
      point.x[j] = (is_ray ? bounds.cone() : bounds).nearest(point.x[j]);
    }
    for (std::size_t i = 0; i < point.y.size(); ++i)
      point.y[i] = Interval{reduced_.row_lower[i], reduced_.row_upper[i]}.allowed(point.y[i]);
    return point;
  }

 private:
  Comm comm_;
  Problem original_;
  DistributedPresolve presolve_;
  Lp spread_, reduced_;
};

/// Several models as one minimisation, so that one run presolves them all. Its columns are
/// shuffled, so that most rows reach other ranks.
class Batch {
 public:
  using Plant = Planted (*)(unsigned, Structure);

  Batch(Plant plant, Structure structure, unsigned first_seed, unsigned count) {
    std::size_t columns = 0;
    for (unsigned seed = first_seed; seed < first_seed + count; ++seed)
      columns += members.emplace_back(plant(seed, structure)).lp.cost.size();
    places_.resize(columns);
    std::iota(places_.begin(), places_.end(), 0);
    std::ranges::shuffle(places_, std::mt19937(first_seed));
    for (Vector* values : {&lp.cost, &lp.lower, &lp.upper}) values->resize(columns);
    const Index* place = places_.data();
    for (const Planted& member : members) {
      append(member.lp, place);
      place += member.lp.cost.size();
    }
    canonicalise(lp.matrix);
  }

  /// From `of(member)`, whose x or y may be empty.
  template <class Of>
  [[nodiscard]] PrimalDual joined(Of of) const {
    PrimalDual all{Vector(places_.size()), {}};
    const Index* place = places_.data();
    for (const Planted& member : members) {
      const PrimalDual part = of(member);
      for (std::size_t j = 0; j < part.x.size(); ++j) all.x[place[j]] = part.x[j];
      all.y.insert(all.y.end(), part.y.begin(), part.y.end());
      place += member.lp.cost.size();
    }
    return all;
  }

  /// The largest `error(model, its part of the point)`.
  template <class Error>
  [[nodiscard]] double worst(const PrimalDual& all, Error error) const {
    double largest = 0;
    const Index* place = places_.data();
    auto y = all.y.begin();
    for (const Planted& member : members) {
      PrimalDual part{{}, {y, y + member.lp.local_rows()}};
      y += member.lp.local_rows();
      while (part.x.size() < member.lp.cost.size()) part.x.push_back(all.x[*place++]);
      const double found = error(member.lp, part);
      if (!(found <= largest)) largest = std::isnan(found) ? infinity : found;
    }
    return largest;
  }

  std::vector<Planted> members;
  Lp lp;

 private:
  void append(const Lp& member, const Index* place) {
    const double sense = member.maximise ? -1 : 1;
    lp.constant += sense * member.constant;
    for (Index j = 0; j < member.local_columns(); ++j) {
      lp.cost[place[j]] = sense * member.cost[j];
      lp.lower[place[j]] = member.lower[j];
      lp.upper[place[j]] = member.upper[j];
    }
    for (Index i = 0; i < member.local_rows(); ++i) {
      for (std::int64_t k = member.matrix.start[i]; k < member.matrix.start[i + 1]; ++k)
        lp.matrix.add(place[member.matrix.index[k]], member.matrix.value[k]);
      lp.matrix.end_row();
      lp.row_lower.push_back(member.row_lower[i]);
      lp.row_upper.push_back(member.row_upper[i]);
    }
  }

  std::vector<Index> places_;
};

class DistributedProperty : public testing::TestWithParam<Structure> {
 protected:
  /// Calls `check(batch, presolve)`, and returns the counts of all batches.
  template <class Check>
  static ReductionCounts for_each_batch(Batch::Plant plant, Check check) {
    const Structure structure = GetParam();
    unsigned size = structure == Structure::mixed ? 300 : 25;
    if (structure == Structure::long_rows) size = 1;  // or they would not be dense
    ReductionCounts counts{};
    for (unsigned first_seed = 0; first_seed < 4 * size; first_seed += size) {
      SCOPED_TRACE(first_seed);
      const Batch batch(plant, structure, first_seed, size);
      const WholePresolve presolve(all_ranks(), batch.lp);
      check(batch, presolve);
      std::ranges::transform(counts, presolve.counts(), counts.begin(), std::plus<>());
      if (!all_ranks().is_root() || all_ranks().size() == 1) continue;
      const WholePresolve alone(Comm(MPI_COMM_SELF), batch.lp);
      EXPECT_TRUE(alone.reduced() == presolve.reduced());
      EXPECT_EQ(alone.counts(), presolve.counts());
    }
    return counts;
  }

  static void expect_many(const ReductionCounts& counts, std::initializer_list<Reduction> kinds) {
    for (const Reduction kind : kinds)
      EXPECT_GE(counts[static_cast<std::size_t>(kind)], 20) << static_cast<int>(kind);
  }

  PetscSession session{MPI_COMM_WORLD};
};

PrimalDual planted_point(const Planted& member) { return member.point; }

TEST_P(DistributedProperty, KeepsOptimaBothWays) {
  const auto check = [](const Batch& batch, const WholePresolve& presolve) {
    const PrimalDual optimum = batch.joined(planted_point);
    const PrimalDual point = presolve.reduce(optimum, false);
    const PrimalDual undone = presolve.postsolve(point, false);
    if (!all_ranks().is_root()) return;
    const Lp& reduced = presolve.reduced();
    SparseRows canonical = reduced.matrix;
    canonicalise(canonical);
    EXPECT_TRUE(canonical == reduced.matrix);
    EXPECT_LT(optimality_error(reduced, point), 1e-8);
    EXPECT_NEAR(minimised_objective(reduced, point.x), minimised_objective(batch.lp, optimum.x),
                1e-8);
    EXPECT_LT(batch.worst(undone, optimality_error), 1e-8);
    if (GetParam() != Structure::long_rows) return;
    EXPECT_EQ(presolve.has_dense_rows(), all_ranks().size() > 1);
    EXPECT_LT(reduced.local_columns(), 500);  // so the long forcing row has gone
  };
  using enum Reduction;
  const ReductionCounts counts = for_each_batch(planted_optimum, check);
  expect_many(counts, {doubleton_equality, fixed_column, singleton_row, redundant_row});
  if (GetParam() == Structure::mixed)
    expect_many(counts, {forcing_row, singleton_column, dual_fixing, empty_column, empty_row});
}

TEST_P(DistributedProperty, KeepsSmallErrorsSmall) {
  for_each_batch(planted_optimum, [](const Batch& batch, const WholePresolve& presolve) {
    constexpr double size = 1e-9;
    const PrimalDual exact = presolve.reduce(batch.joined(planted_point), false);
    PrimalDual rough = exact;
    std::mt19937 random(1);
    for (Vector* values : {&rough.x, &rough.y}) {
      for (double& value : *values) value += random() % 2 == 0 ? size : -size;
    }
    const PrimalDual of_exact = presolve.postsolve(exact, false);
    const PrimalDual of_rough = presolve.postsolve(presolve.projected(rough, false), false);
    if (!all_ranks().is_root()) return;
    // An undo that jumped would make errors, and move the point, by about 1.
    EXPECT_LT(batch.worst(of_rough, optimality_error), 1e-4);
    const auto is_near = [](double a, double b) { return std::abs(a - b) < 1e-4; };
    EXPECT_TRUE(std::ranges::equal(of_exact.x, of_rough.x, is_near));
    EXPECT_TRUE(std::ranges::equal(of_exact.y, of_rough.y, is_near));
  });
}

TEST_P(DistributedProperty, KeepsDualRaysBothWays) {
  const auto check = [](const Batch& batch, const WholePresolve& presolve) {
    const PrimalDual ray = presolve.reduce(batch.joined([](const Planted& member) {
      return PrimalDual{{}, member.ray};
    }),
                                           true);
    const PrimalDual undone = presolve.postsolve(ray, true);
    if (!all_ranks().is_root()) return;
    EXPECT_LT(dual_ray_error(presolve.reduced(), ray.y), 1e-8);
    const auto error = [](const Lp& lp, const PrimalDual& of) { return dual_ray_error(lp, of.y); };
    EXPECT_LT(batch.worst(undone, error), 1e-8);
  };
  expect_many(for_each_batch(planted_infeasible, check), {Reduction::doubleton_equality});
}

TEST_P(DistributedProperty, KeepsPrimalRaysBothWays) {
  const auto check = [](const Batch& batch, const WholePresolve& presolve) {
    const PrimalDual ray = presolve.reduce(batch.joined([](const Planted& member) {
      return PrimalDual{member.ray, {}};
    }),
                                           true);
    const PrimalDual undone = presolve.postsolve(ray, true);
    if (!all_ranks().is_root()) return;
    EXPECT_LT(primal_ray_error(presolve.reduced(), ray.x), 1e-8);
    const auto error = [](const Lp& lp, const PrimalDual& of) {
      return primal_ray_error(lp, of.x);
    };
    EXPECT_LT(batch.worst(undone, error), 1e-8);
  };
  expect_many(for_each_batch(planted_unbounded, check), {Reduction::doubleton_equality});
}

INSTANTIATE_TEST_SUITE_P(Structures, DistributedProperty,
                         testing::Values(Structure::mixed, Structure::chains,
                                         Structure::long_rows));

class DistributedCase : public testing::Test {
 protected:
  void add_columns(Index count, double cost, Interval bounds) {
    lp.cost.insert(lp.cost.end(), count, cost);
    lp.lower.insert(lp.lower.end(), count, bounds.lower);
    lp.upper.insert(lp.upper.end(), count, bounds.upper);
  }
  void add_row(std::initializer_list<std::pair<Index, double>> entries, Interval sides) {
    for (const auto& [column, value] : entries) lp.matrix.add(column, value);
    lp.matrix.end_row();
    lp.row_lower.push_back(sides.lower);
    lp.row_upper.push_back(sides.upper);
  }

  PetscSession session{MPI_COMM_WORLD};
  Lp lp;
};

TEST_F(DistributedCase, ALongChainGoesWithinTheRounds) {
  add_columns(2000, 1, {0, 5000});
  for (Index j = 1; j < 2000; ++j) add_row({{j - 1, -1}, {j, 1}}, {1, 1});
  EXPECT_GT(WholePresolve(all_ranks(), lp).count(Reduction::doubleton_equality), 1980);
}

TEST_F(DistributedCase, AStarGoesInOneRound) {
  add_columns(300, 0.1, {0, 5});
  for (Index j = 1; j < 300; ++j) add_row({{0, -1}, {j, 1 + 0.01 * j}}, {0, 0});
  const WholePresolve presolve(all_ranks(), lp, {.most_sweeps = 1});
  EXPECT_EQ(presolve.count(Reduction::doubleton_equality), 299);
}

TEST_F(DistributedCase, AChainIsCutWhereItsEntriesWouldGrowTooMuch) {
  add_columns(40, 0, {});
  for (Index j = 1; j < 40; ++j) add_row({{j - 1, -10}, {j, 1}}, {0, 0});
  for (Index j = 0; j < 38; ++j) add_row({{j, 1}, {j + 1, 1}, {j + 2, 1}}, {-1, 1});
  const WholePresolve presolve(all_ranks(), lp);
  EXPECT_GE(presolve.count(Reduction::doubleton_equality), 10);
  for (const double entry : presolve.reduced().matrix.value) EXPECT_LT(std::abs(entry), 2e4);
}

TEST_F(DistributedCase, RowsThatContradictEachOtherStay) {
  add_columns(6, 1, {0, 1});
  add_row({{0, 1}, {5, 1}}, {-infinity, 0});
  add_row({{1, 1}, {5, 1}}, {2, infinity});
  add_row({{2, 1}, {4, -1}}, {0.75, 0.75});
  add_row({{3, 1}, {4, -1}}, {-0.75, -0.75});
  const WholePresolve presolve(all_ranks(), lp);
  EXPECT_EQ(presolve.count(Reduction::forcing_row), 0);
  EXPECT_EQ(presolve.count(Reduction::doubleton_equality), 0);
}

TEST_F(DistributedCase, BoundsThatCrossByRoundingLeaveAColumnWithinItsOwn) {
  add_columns(1, 1, {0, 1});
  add_row({{0, 1}}, {1e-16, infinity});
  add_row({{0, 1}}, {-infinity, -1e-16});
  const PrimalDual point = WholePresolve(all_ranks(), lp).postsolve({}, false);
  EXPECT_EQ(point.x, all_ranks().is_root() ? Vector{0} : Vector{});
}

TEST_F(DistributedCase, AFreeCapacityTakesItsRowsWithIt) {
  add_columns(1, 0, {1, infinity});
  add_columns(6, -1, {0, 3});
  lp.upper[4] = 8;
  for (Index j = 1; j <= 6; ++j) add_row({{0, -2}, {j, 1}}, {-infinity, 0});
  const WholePresolve presolve(all_ranks(), lp);
  const PrimalDual point = presolve.postsolve({}, false);
  if (all_ranks().is_root()) {
    EXPECT_EQ(presolve.reduced().local_rows(), 0);
    EXPECT_EQ(point.x, (Vector{4, 3, 3, 3, 8, 3, 3}));
  }
}

double binned_sum_of(const Vector& terms, std::size_t parts) {
  using presolve::distributed::BinnedSum;
  std::vector<BinnedSum> sums(parts);
  for (std::size_t k = 0; k < terms.size(); ++k)
    sums[k % parts] = sums[k % parts] + BinnedSum(terms[k]);
  return std::accumulate(sums.begin(), sums.end(), BinnedSum()).value();
}

TEST(BinnedSum, HasTheSameBitsInAnyOrder) {
  for (const double term : {0.0, 0.1, -1.7e308, 5e-324, 0x1p30, -0x1p-30})
    EXPECT_EQ(binned_sum_of({term}, 1), term);
  EXPECT_EQ(binned_sum_of({1e17, 0.75, -1e17, 3}, 1), 3.75);
  EXPECT_EQ(binned_sum_of({0.1, 0.2, -0.3}, 1), 0);

  std::mt19937 random(1);
  Vector terms(200);
  for (double& term : terms)
    term = std::ldexp(std::sin(random()), static_cast<int>(random() % 200));
  const double sum = binned_sum_of(terms, 1);
  EXPECT_NEAR(sum / std::accumulate(terms.begin(), terms.end(), 0.0), 1, 1e-13);
  for (std::size_t parts = 2; parts < 20; ++parts) {
    std::ranges::shuffle(terms, random);
    EXPECT_EQ(binned_sum_of(terms, parts), sum);
  }
}

}  // namespace
}  // namespace aapdlp::test
