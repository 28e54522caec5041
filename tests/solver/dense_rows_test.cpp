#include "model/dense_rows.h"

#include <cmath>

#include "io/hdf5/hdf5_io.h"
#include "model/distribute.h"
#include "presolve/distributed/distributed_presolve.h"
#include "solver/rig.h"

namespace aapdlp::test {
namespace {

constexpr Index columns = 6000;

/// A chain with three dense rows: a redundant one first, a budget among the others, and a total
/// last. Every third column is fixed by a row of its own.
Lp chain_with_dense_rows() {
  Lp lp;
  const auto end_row = [&](double lower, double upper) {
    lp.matrix.end_row();
    lp.row_lower.push_back(lower);
    lp.row_upper.push_back(upper);
  };
  const auto add_dense = [&](double wave, double lower, double upper) {
    for (Index j = 0; j < columns; ++j) lp.matrix.add(j, 1.5 + std::sin(wave * j));
    end_row(lower, upper);
  };
  add_dense(0.3, -1, infinity);
  for (Index j = 0; j < columns; ++j) {
    lp.cost.push_back(2 + std::cos(0.7 * j));
    lp.lower.push_back(0);
    lp.upper.push_back(1);
    if (j == columns / 2) add_dense(1.1, -infinity, 0.4 * columns);
    if (j % 3 == 0) {
      lp.matrix.add(j, 3);
      end_row(0.7, 0.7);
    } else if (j % 3 == 1) {
      lp.matrix.add(j, 1);
      lp.matrix.add(j + 1, -1);
      end_row(-0.5, 0.5);
    }
  }
  add_dense(0, 0.5 * columns, 0.5 * columns);
  return lp;
}

class Dense : public testing::Test {
 protected:
  /// The entries of a rank, if they are spread evenly, and a little more.
  [[nodiscard]] std::int64_t fair_share() const {
    return lp.matrix.nonzeros() * 11 / 10 / world().size();
  }

  PetscSession session{MPI_COMM_WORLD};
  Comm alone{MPI_COMM_SELF};
  Lp lp = chain_with_dense_rows();
};

TEST_F(Dense, RowsAreReadInPartsAndWrittenWhole) {
  const Scratch scratch;
  write_hdf5_model(world(), scratch / "a.h5", slice_of(world(), lp));
  const Lp read = read_hdf5_model(world(), scratch / "a.h5");
  EXPECT_EQ(read.dense.rows.size(), world().size() > 1 ? 3 : 0);
  EXPECT_LE(read.local_nonzeros(), fair_share());
  EXPECT_EQ(fingerprint(world(), read), fingerprint(alone, lp));
  EXPECT_EQ(shape_of(world(), read).nonzeros.total, lp.matrix.nonzeros());

  write_hdf5_model(world(), scratch / "b.h5", read);
  const Lp gathered = gather_to_root(world(), read_hdf5_model(world(), scratch / "b.h5"));
  EXPECT_TRUE(!world().is_root() || gathered == lp);
}

TEST_F(Dense, RowsInAFileAreValidatedAndMadeCanonical) {
  const Scratch scratch;
  Lp untidy = lp;
  std::swap(untidy.matrix.index.front(), untidy.matrix.index[columns - 1]);
  untidy.matrix.index[1] = columns - 2;
  write_hdf5_model(world(), scratch / "a.h5", slice_of(world(), untidy));
  canonicalise(untidy.matrix);
  EXPECT_EQ(fingerprint(world(), read_hdf5_model(world(), scratch / "a.h5")),
            fingerprint(alone, untidy));

  lp.matrix.value.back() = infinity;
  write_hdf5_model(world(), scratch / "b.h5", slice_of(world(), lp));
  EXPECT_THROW(static_cast<void>(read_hdf5_model(world(), scratch / "b.h5")), Error);
}

TEST_F(Dense, RowsLeaveNoRankWithAllTheirNeighbours) {
  const Problem problem(world(), slice_of(world(), lp));
  EXPECT_LE(problem.k().local_nonzeros(), fair_share());
  EXPECT_LE(problem.k().ghosted_size(), columns * 13 / 10 / world().size());
}

TEST_F(Dense, RowsAreScaledAndMultipliedAsOnOneRank) {
  const Rig rig(lp, options_of({}));
  Problem whole(alone, lp);
  scale(whole, rig.settings, [] {});
  const auto expect_alike = [&](std::span<const double> spread, std::span<const double> expected) {
    const std::vector<double> found = rig.whole(spread);
    for (std::size_t i = 0; i < found.size(); ++i)
      ASSERT_NEAR(found[i], expected[i], 1e-10 * std::abs(expected[i])) << i;
  };
  expect_alike(rig.problem.vectors().preconditioner, whole.vectors().preconditioner);

  Point point(rig.problem.layout());
  std::ranges::copy(rig.problem.vectors().preconditioner, point.all().begin());
  Point whole_point(whole.layout());
  std::ranges::copy(whole.vectors().preconditioner, whole_point.all().begin());
  for (const auto product : {&Problem::multiply, &Problem::multiply_absolute}) {
    Point found(rig.problem.layout());
    Point expected(whole.layout());
    (rig.problem.*product)(point, found);
    (whole.*product)(whole_point, expected);
    EXPECT_LT(
        largest_difference(rig.whole(found.all()), {expected.all().begin(), expected.all().end()}),
        1e-9);
  }
}

TEST_F(Dense, RowsArePresolvedAsOnOneRank) {
  const Problem spread(world(), slice_of(world(), lp));
  const Problem whole(alone, lp);
  DistributedPresolve of_spread(spread);
  DistributedPresolve of_whole(whole);
  const Lp reduced = *of_spread.run({});
  EXPECT_EQ(fingerprint(world(), reduced), fingerprint(alone, *of_whole.run({})));
  EXPECT_EQ(of_spread.counts()[static_cast<std::size_t>(Reduction::redundant_row)], 1);
  EXPECT_EQ(reduced.dense.rows.size(), world().size() > 1 ? 2 : 0);
}

TEST_F(Dense, RowsAreSolvedOnEveryPath) {
  const double objective =
      solve_whole(alone, lp, options_of({{"tol", "1e-8"}})).last.quality.objective;
  for (Options options :
       {options_of({}), options_of({{"presolve", "off"}}),
        options_of({{"presolve-gather-limit", "0"}}), options_of({{"kernels", "matmult"}}),
        options_of({{"partition", "graph"}}), options_of({{"preconditioner", "block"}}),
        options_of({{"min-work-per-rank", "1000000"}})}) {
    const Result result = solve_whole(world(), lp, options.set("tol", "1e-7"));
    EXPECT_LE(kkt_error(lp, result), 1.001e-7);
    EXPECT_NEAR(result.last.quality.objective, objective, 1e-5 * objective);
  }
}

TEST_F(Dense, RowsTakePartInACertificate) {
  lp.row_lower.back() = lp.row_upper.back() = 1.1 * columns;
  const Result result = solve_whole(world(), lp, options_of({{"presolve-gather-limit", "0"}}));
  ASSERT_EQ(result.status, Status::primal_infeasible);
  EXPECT_LE(ray_error(lp, result), 1e-7);
}

TEST_F(Dense, RowsResumeToTheSameBitsWithinAWorkingSet) {
  const Scratch scratch;
  Options options =
      options_of({{"tol", "1e-12"}, {"presolve", "off"}, {"preconditioner", "diagonal"}});
  const Result unbroken = solve_whole(world(), lp, options.set("iteration-limit", 230));
  options.set("checkpoint", scratch / "c.h5").set("resume", "on");
  const Result stopped = solve_whole(world(), lp, options.set("iteration-limit", 150));
  EXPECT_LT(stopped.last.working_fraction, 1);
  EXPECT_EQ(solve_whole(world(), lp, options.set("iteration-limit", 230)).y, unbroken.y);
}

}  // namespace
}  // namespace aapdlp::test
