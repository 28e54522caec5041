#pragma once

#include <Eigen/Cholesky>
#include <Eigen/Core>
#include <cmath>
#include <vector>

#include "model/lp.h"
#include "solver/core/tuning.h"

namespace aapdlp::test {

/// The step of docs/blocks.md with dense matrices and an exact factor, on a whole model with no
/// free or empty row. The rows of each group of ranks are one block. It shares no code with the
/// kernels.
class ReferenceBlockStep {
 public:
  using Vector = Eigen::VectorXd;

  /// Each has an entry for every column, and then for every row.
  struct Inputs {
    std::vector<double> rank, scaling;
    std::vector<double> estimate, estimate_of_products;
  };

  /// `x` ends with a slack for every row; that of an equality is fixed, and takes no part in M.
  struct Iterate {
    Vector x, y;
  };

  ReferenceBlockStep(const Lp& lp, const Inputs& inputs, const Tuning& tuning)
      : columns_(std::ssize(lp.cost)), rows_(std::ssize(lp.row_lower)) {
    a_ = Eigen::MatrixXd::Zero(rows_, columns_ + rows_);
    for (Index row = 0; row < rows_; ++row) {
      for (std::int64_t at = lp.matrix.start[row]; at < lp.matrix.start[row + 1]; ++at)
        a_(row, lp.matrix.index[at]) = lp.matrix.value[at];
      a_(row, columns_ + row) = -1;
    }
    cost_ = stacked(lp.cost, std::vector<double>(rows_));
    lower_ = stacked(lp.lower, lp.row_lower);
    upper_ = stacked(lp.upper, lp.row_upper);
    fit(inputs, tuning);
  }

  /// Each slack starts at the bound that its y points at, or else at its row's activity.
  [[nodiscard]] Iterate start_at(const std::vector<double>& point) const {
    Iterate z{stacked(point, {}), stacked(point, {}).tail(rows_)};
    const Vector activity = a_.leftCols(columns_) * z.x.head(columns_);
    for (Index i = 0, slack = columns_; i < rows_; ++i, ++slack) {
      const double wanted = z.y[i] == 0 ? activity[i] : -z.y[i] * infinity;
      z.x[slack] = std::clamp(wanted, lower_[slack], upper_[slack]);
    }
    return z;
  }

  [[nodiscard]] Iterate step(const Iterate& z, double tau, double sigma) const {
    const Vector gradient = cost_ - a_.transpose() * z.y;
    const Vector x = (z.x - tau * d_.cwiseProduct(gradient)).cwiseMax(lower_).cwiseMin(upper_);
    return {x, z.y - sigma * m_.llt().solve(a_ * (2 * x - z.x))};
  }

  [[nodiscard]] double square_in_metric(const Vector& y) const { return y.dot(m_ * y); }

  /// Without the slacks.
  [[nodiscard]] std::vector<double> point_of(const Iterate& z) const {
    std::vector<double> point(z.x.begin(), z.x.begin() + columns_);
    point.insert(point.end(), z.y.begin(), z.y.end());
    return point;
  }

 private:
  static Vector stacked(std::vector<double> first, const std::vector<double>& second) {
    first.insert(first.end(), second.begin(), second.end());
    return Eigen::Map<Vector>(first.data(), std::ssize(first));
  }

  /// A column's entries in its group of ranks; if those are too many, on its own rank.
  [[nodiscard]] Vector piece_of(Index j, const Inputs& inputs, const BlockTuning& tuning) const {
    for (const std::int64_t ranks : {tuning.most_joined_ranks, std::int64_t{1}}) {
      const auto group_of = [&](Index k) { return std::llround(inputs.rank[k]) / ranks; };
      Vector piece = a_.col(j);
      for (Index i = 0; i < rows_; ++i) piece[i] *= group_of(columns_ + i) == group_of(j);
      const Index entries = (piece.array() != 0).count();
      if (entries >= 2 && entries <= tuning.longest_piece) return piece;
    }
    return Vector::Zero(rows_);
  }

  void fit(const Inputs& inputs, const Tuning& tuning) {
    const Vector factor = stacked(inputs.scaling, {}).cwiseSqrt();
    const Vector q = stacked(inputs.estimate, {}).cwiseProduct(factor).tail(rows_);
    d_ = Vector::Zero(a_.cols());
    m_ = (tuning.regularisation * factor.tail(rows_).cwiseProduct(q).cwiseInverse()).asDiagonal();
    for (Index j = 0; j < a_.cols(); ++j) {
      const bool is_slack = j >= columns_;
      if (is_slack && lower_[j] == upper_[j]) continue;
      const double own_factor = is_slack ? 1 / factor[j] : factor[j];
      const double p = (is_slack ? inputs.estimate_of_products : inputs.estimate)[j] * own_factor;
      const Vector piece = piece_of(j, inputs, tuning.blocks);
      const Vector singles = (a_.col(j) - piece).cwiseAbs();
      const double of_singles = singles.dot(q);
      const double w = std::min(piece.cwiseAbs().dot(q),
                                inputs.estimate_of_products[j] / own_factor + of_singles);
      m_.diagonal() += p * singles.cwiseQuotient(q);
      if (w > 0) m_ += p / w * piece * piece.transpose();
      d_[j] = p / (w + of_singles + tuning.block_metric.least_denominator / own_factor);
    }
  }

  Index columns_, rows_;
  Eigen::MatrixXd a_, m_;
  Vector cost_, lower_, upper_, d_;
};

}  // namespace aapdlp::test
