#include <gtest/gtest.h>

#include <Eigen/Dense>
#include <algorithm>
#include <numeric>
#include <random>
#include <set>

#include "blocks/block_choice.h"
#include "blocks/block_diagonal.h"

namespace aapdlp::test {
namespace {

/// The columns of a flow on a grid: each joins two neighbouring rows.
SparseRows grid_columns(Index width, Index height) {
  SparseRows columns;
  for (Index row = 0; row < width * height; ++row) {
    for (const Index other : {row % width + 1 < width ? row + 1 : width * height, row + width}) {
      if (other >= width * height) continue;
      columns.add(row, 1);
      columns.add(other, -1);
      columns.end_row();
    }
  }
  return columns;
}

SparseRows random_columns(Index rows, std::mt19937& random) {
  SparseRows columns;
  for (Index column = 0; column < 2 * rows; ++column) {
    for (int k = 0; k < 4; ++k) {
      columns.add(static_cast<Index>(random() % rows), std::normal_distribution<>()(random));
    }
    columns.end_row();
  }
  canonicalise(columns);
  return columns;
}

void solve(BlockDiagonal& metric, double* vector) {
  metric.solve_forward(vector);
  metric.solve_backward(vector);
}

/// A factorised metric, with the matrix that it was given and the inverse that it applies.
struct Factorised {
  Factorised(const SparseRows& columns, Index rows, const BlockTuning& budget, double unit)
      : metric(columns, std::vector<Index>(rows, 1), {}, budget),
        given(0.01 * Eigen::MatrixXd::Identity(rows, rows)),
        inverse(rows, rows) {
    const SparseRows& pieces = metric.pieces();
    std::vector<double> weights(pieces.rows());
    for (Index piece = 0; piece < pieces.rows(); ++piece) {
      weights[piece] = 1.0 + static_cast<double>(piece % 7);
      Eigen::VectorXd entries = Eigen::VectorXd::Zero(rows);
      for (std::int64_t at = pieces.start[piece]; at < pieces.start[piece + 1]; ++at)
        entries[pieces.index[at]] = pieces.value[at];
      given += weights[piece] * entries * entries.transpose();
    }
    std::vector<double> diagonal(rows, 0.01);
    FactorWork work;
    EXPECT_TRUE(metric.factorise(weights, diagonal, std::vector<double>(rows, unit), work));
    scale = Eigen::Map<const Eigen::VectorXf>(metric.scale(), rows).cast<double>();
    inverse = scale.asDiagonal();
    for (Index row = 0; row < rows; ++row) solve(metric, inverse.col(row).data());
    inverse = scale.asDiagonal() * inverse;
  }

  /// Those of the applied inverse times the given matrix, ascending.
  [[nodiscard]] Eigen::VectorXd eigenvalues() const {
    const Eigen::MatrixXd root = given.llt().matrixL();
    return (root.transpose() * inverse * root).selfadjointView<Eigen::Lower>().eigenvalues();
  }

  BlockDiagonal metric;
  Eigen::MatrixXd given, inverse;
  Eigen::VectorXd scale;
};

TEST(BlockDiagonal, IsExactWhenNothingNeedBeDropped) {
  std::mt19937 random(1);
  for (const SparseRows& columns : {grid_columns(10, 8), random_columns(80, random)}) {
    const Eigen::VectorXd values = Factorised(columns, 80, {.fill = 1000}, 1e6).eigenvalues();
    EXPECT_NEAR(values[0], 1, 1e-4);
    EXPECT_NEAR(values[79], 1, 1e-4);
  }
}

// There are long and short panels, rows that are far apart, and a last panel that is not full.
TEST(BlockDiagonal, SolvesALargeGridInPanels) {
  constexpr Index side = 151;
  constexpr Index rows = side * side;
  const SparseRows columns = grid_columns(side, side);
  BlockDiagonal metric(columns, std::vector<Index>(rows, 4), {}, {.most_rows = rows});
  std::vector<double> diagonal(rows, 0.5);
  FactorWork work;
  ASSERT_TRUE(metric.factorise(std::vector<double>(columns.rows(), 1), diagonal,
                               std::vector<double>(rows, 1e6), work));
  const Eigen::VectorXd expected = Eigen::VectorXd::LinSpaced(rows, 0, 900).array().sin();
  Eigen::VectorXd found = 0.5 * expected;
  for (std::size_t at = 0; at < columns.index.size(); at += 2) {
    const double flow = expected[columns.index[at]] - expected[columns.index[at + 1]];
    found[columns.index[at]] += flow;
    found[columns.index[at + 1]] -= flow;
  }
  const Eigen::ArrayXd scale =
      Eigen::Map<const Eigen::ArrayXf>(metric.scale(), rows).cast<double>();
  found.array() *= scale;
  solve(metric, found.data());
  EXPECT_LT((found.array() * scale - expected.array()).abs().maxCoeff(), 1e-5);
}

// The border's size runs through every padding of the panels before it and in it.
TEST(BlockDiagonal, LeavesTheSchurComplementOfItsBorder) {
  constexpr Index rows = 60;
  std::mt19937 random(4);
  for (Index size = 9; size < 13; ++size) {
    const SparseRows columns = random_columns(rows, random);
    Border border{std::vector<Index>(size), 3};
    std::iota(border.rows.begin(), border.rows.end(), rows - size);
    BlockDiagonal metric(columns, std::vector<Index>(rows - 3, 1), {},
                         {.fill = 1000, .fill_if_joined = 1000, .least_entry = 0}, border);
    std::vector<double> diagonal(rows, 0.01);
    FactorWork work;
    ASSERT_TRUE(metric.factorise(std::vector<double>(metric.pieces().rows(), 1), diagonal,
                                 std::vector<double>(rows, 2), work));
    Eigen::MatrixXd found = Eigen::MatrixXd::Zero(size, size);
    for (const auto& [row, column, value] : metric.take_complement())
      found(column, row) = found(row, column) += value;

    Eigen::MatrixXd a = Eigen::MatrixXd::Zero(rows, metric.pieces().rows());
    for (Index piece = 0; piece < a.cols(); ++piece) {
      for (auto at = metric.pieces().start[piece]; at < metric.pieces().start[piece + 1]; ++at)
        a(metric.pieces().index[at], piece) = metric.pieces().value[at];
    }
    const Eigen::MatrixXd in_units =
        4 * (a * a.transpose() + 0.01 * Eigen::MatrixXd::Identity(rows, rows));
    const Eigen::MatrixXd corner = in_units.inverse().bottomRightCorner(size, size);
    EXPECT_TRUE((found * corner).isIdentity(1e-6)) << size;
  }
}

TEST(BlockDiagonal, CountsItsWorkAndStopsAtALimit) {
  const SparseRows columns = grid_columns(40, 40);
  BlockDiagonal metric(columns, std::vector<Index>(1600, 4), {}, {});
  const auto factorises = [&](FactorWork& work) {
    std::vector<double> diagonal(1600, 0.01);
    return metric.factorise(std::vector<double>(columns.rows(), 1), diagonal,
                            std::vector<double>(1600, 1e6), work);
  };
  FactorWork whole;
  EXPECT_TRUE(factorises(whole));
  FactorWork limited{.most_updates = whole.updates / 4};
  EXPECT_FALSE(factorises(limited));
  EXPECT_LT(limited.updates, whole.updates / 2);
}

TEST(BlockDiagonal, StaysSafeAndWithinItsBudgetWhateverIsDropped) {
  for (unsigned seed = 0; seed < 6; ++seed) {
    std::mt19937 random(seed);
    const SparseRows columns = random_columns(60, random);
    const int fill = seed % 2 == 0 ? 3 : 1000;
    const Factorised factorised(columns, 60, {.most_rows = 1000, .fill = fill},
                                seed % 2 == 0 ? 1e6 : 0.05);
    const Eigen::VectorXd values = factorised.eigenvalues();
    EXPECT_LT(values[0], 0.9) << "nothing was dropped";
    EXPECT_GT(values[0], 0);
    EXPECT_LT(values[59], 1 + 1e-5);
    EXPECT_LE(factorised.metric.fill(), 60 * fill);
  }
}

TEST(BlockDiagonal, MeasuresLengthsInTheMetricThatItInverts) {
  std::mt19937 random(2);
  Factorised factorised(random_columns(60, random), 60, {.most_rows = 25, .fill = 8}, 1);
  EXPECT_GE(factorised.metric.blocks(), 3);
  const Eigen::VectorXd residual = Eigen::VectorXd::LinSpaced(60, -1, 2);
  const Eigen::VectorXd step = factorised.inverse * residual;
  Eigen::VectorXd transformed = step.cwiseQuotient(factorised.scale);
  factorised.metric.multiply_transposed(transformed.data());
  EXPECT_NEAR(transformed.squaredNorm() / step.dot(residual), 1, 1e-10);
}

TEST(BlockDiagonal, RefusesAMatrixThatIsNotPositiveDefinite) {
  BlockDiagonal metric(grid_columns(5, 1), std::vector<Index>(5, 2), {}, {});
  const std::vector<double> ones(5, 1);
  for (const double entry : {-0.5, std::nan(""), 1e300}) {
    std::vector<double> diagonal(5, entry);
    FactorWork work;
    EXPECT_FALSE(metric.factorise(ones, diagonal, ones, work)) << entry;
  }
}

RowGraph path_of(const std::vector<Index>& rows) {
  std::vector<std::vector<Index>> neighbours(rows.size());
  for (std::size_t k = 1; k < rows.size(); ++k) {
    neighbours[rows[k]].push_back(rows[k - 1]);
    neighbours[rows[k - 1]].push_back(rows[k]);
  }
  RowGraph graph;
  for (const std::vector<Index>& of_row : neighbours) {
    graph.neighbours.insert(graph.neighbours.end(), of_row.begin(), of_row.end());
    graph.start.push_back(std::ssize(graph.neighbours));
  }
  return graph;
}

std::vector<std::set<Index>> as_sets(const std::vector<std::vector<Index>>& blocks) {
  std::vector<std::set<Index>> sets;
  sets.reserve(blocks.size());
  for (const std::vector<Index>& block : blocks) sets.emplace_back(block.begin(), block.end());
  return sets;
}

TEST(BlockChoice, CutsALongChainIntoRuns) {
  std::vector<Index> chain(1000);
  std::iota(chain.begin(), chain.end(), 0);
  std::ranges::shuffle(chain, std::mt19937(3));
  const std::vector<std::set<Index>> blocks =
      as_sets(choose_blocks(path_of(chain), {}, {.most_rows = 300}));
  ASSERT_EQ(blocks.size(), 4);
  for (auto first = chain.begin(); first != chain.end(); first += 250) {
    EXPECT_EQ(std::ranges::count(blocks, std::set<Index>(first, first + 250)), 1);
  }
}

TEST(BlockChoice, CutsLargeComponentsApartAtAnInequality) {
  std::vector<Index> chain(15001);
  std::iota(chain.begin(), chain.end(), 0);
  EXPECT_EQ(choose_blocks(path_of(chain), {}, {}).size(), 1);
  const auto blocks = choose_blocks(path_of(chain), {.first = 5000, .end = 5001}, {});
  ASSERT_EQ(blocks.size(), 2);
  EXPECT_EQ(blocks[0].size(), 5001);
  EXPECT_EQ(blocks[1].size(), 10000);
}

}  // namespace
}  // namespace aapdlp::test
