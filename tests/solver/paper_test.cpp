// The paper's algorithms, written out densely on the scaled model, as the reference.

#include <Eigen/Core>
#include <Eigen/LU>
#include <deque>

#include "solver/anderson/filters.h"
#include "solver/methods/duality_gap.h"
#include "solver/rig.h"

namespace aapdlp::test {
namespace {

using Dense = Eigen::MatrixXd;
using Vector = Eigen::VectorXd;
using Columns = std::deque<Vector>;

Dense matrix_of(const Columns& columns) {
  Dense matrix(columns.front().size(), columns.size());
  for (Eigen::Index j = 0; j < matrix.cols(); ++j) matrix.col(j) = columns[j];
  return matrix;
}

/// The R of an economy QR, by Gram-Schmidt done twice.
Dense r_factor(Dense f) {
  Dense r = Dense::Zero(f.cols(), f.cols());
  for (Eigen::Index j = 0; j < f.cols(); ++j) {
    for (Eigen::Index i = 0; i < 2 * j; ++i) {
      const double part = f.col(i % j).dot(f.col(j));
      r(i % j, j) += part;
      f.col(j) -= part * f.col(i % j);
    }
    r(j, j) = f.col(j).norm();
    f.col(j) /= r(j, j);
  }
  return r;
}

/// b_j of the paper's lemma, with columns counted from 1.
double column_bound(const Columns& f, int j, double cs) {
  const double ct = std::sqrt(1 - cs * cs);
  const auto norm2 = [&](int i) { return f[i - 1].squaredNorm(); };
  if (j == 1) return 1 / norm2(1);
  double sum = ct * ct * std::pow(ct + cs, 2 * (j - 2)) / (norm2(1) * std::pow(cs, 2 * (j - 2)));
  for (int i = 2; i < j; ++i) {
    sum += ct * ct * std::pow(ct + cs, 2 * (j - i - 1)) / (norm2(i) * std::pow(cs, 2 * (j - i)));
  }
  return (sum + 1 / norm2(j)) / (cs * cs);
}

/// Both filters, on columns that run from the newest to the oldest. Counts what each removes.
void filter(Columns& e, Columns& f, double cs, double kappa, std::array<int, 2>& removed) {
  const Dense r = r_factor(matrix_of(f));
  for (auto i = static_cast<int>(f.size()) - 1; i >= 1; --i) {
    if (std::abs(r(i, i)) / f[i].norm() >= cs) continue;
    e.erase(e.begin() + i);
    f.erase(f.begin() + i);
    ++removed[0];
  }
  while (f.size() > 1) {
    double bounds = 0;
    for (int j = 1; j <= static_cast<int>(f.size()); ++j) bounds += column_bound(f, j, cs);
    if (matrix_of(e).squaredNorm() * bounds <= kappa * kappa) break;
    e.pop_back();
    f.pop_back();
    ++removed[1];
  }
}

class DensePaper {
 public:
  DensePaper(const Lp& lp, const Rig& rig)
      : s_(rig.settings), n_(lp.local_columns()), m_(lp.local_rows()), gamma_(rig.state.step) {
    const std::vector<double> weights = rig.whole(rig.problem.vectors().preconditioner);
    factors_ = Eigen::Map<const Vector>(weights.data(), n_ + m_).cwiseSqrt();
    k_ = Dense::Zero(m_, n_);
    c_ = Vector(n_);
    lower_ = upper_ = first_dhat_ = Vector(n_ + m_);
    for (Index i = 0; i < m_; ++i) {
      for (auto k = lp.matrix.start[i]; k < lp.matrix.start[i + 1]; ++k) {
        const Index j = lp.matrix.index[k];
        k_(i, j) = factors_(n_ + i) * lp.matrix.value[k] * factors_(j);
      }
      lower_(n_ + i) = lp.row_lower[i] * factors_(n_ + i);
      upper_(n_ + i) = lp.row_upper[i] * factors_(n_ + i);
      first_dhat_(n_ + i) = std::sqrt(std::max(k_.row(i).cwiseAbs().maxCoeff(), 1e-10));
    }
    for (Index j = 0; j < n_; ++j) {
      c_(j) = lp.cost[j] * factors_(j);
      lower_(j) = lp.lower[j] / factors_(j);
      upper_(j) = lp.upper[j] / factors_(j);
      first_dhat_(j) = std::sqrt(std::max(k_.col(j).cwiseAbs().maxCoeff(), 1e-10));
    }
    dhat_ = first_dhat_;
    u_ = at_last_update_ = projected(Vector::Zero(n_ + m_));
  }

  void iterate() {
    const Vector image = pdhg(u_);
    const Vector g = image - u_;
    if (iteration_ == 0) first_residual_ = g.norm();
    if (last_u_.size() > 0) {
      du_.emplace_front(u_ - last_u_);
      dg_.emplace_front(g - last_g_);
      du_.resize(std::min<std::size_t>(du_.size(), s_.anderson_memory));
      dg_.resize(du_.size());
    }
    const double previous_residual = last_g_.size() > 0 ? last_g_.norm() : 0;
    last_u_ = u_;
    last_g_ = g;
    const double limit = s_.safeguard_d * first_residual_ *
                         std::pow(accepted / s_.safeguard_divisor + 1, -(1 + s_.safeguard_epsilon));
    if (s_.method != "pdhg" && !du_.empty() && g.norm() <= limit) {
      u_ = projected(u_ - h_times(g));
      ++accepted;
    } else {
      u_ = image;
    }
    if (++iteration_ % s_.primal_weight_period == 0 && s_.primal_weight_update) {
      update_weight((previous_residual - g.norm()) / previous_residual);
    }
  }

  [[nodiscard]] std::vector<double> unscaled() const {
    const Vector u = u_.cwiseProduct(factors_);
    return {u.data(), u.data() + u.size()};
  }

  int accepted = 0;
  std::array<int, 2> removed{};
  double omega = 1;

 private:
  [[nodiscard]] Vector projected(Vector u) const {
    for (Index j = 0; j < n_; ++j) u(j) = std::clamp(u(j), lower_(j), upper_(j));
    for (Index i = n_; i < n_ + m_; ++i) {
      if (std::isinf(u(i) > 0 ? lower_(i) : upper_(i))) u(i) = 0;
    }
    return u;
  }

  [[nodiscard]] Vector pdhg(const Vector& u) const {
    const double tau = gamma_ / omega;
    const double sigma = gamma_ * omega;
    Vector next = u;
    next.head(n_) -= tau * (c_ - k_.transpose().lazyProduct(u.tail(m_)));
    next = projected(next);
    const Vector reflected = 2 * next.head(n_) - u.head(n_);
    for (Index i = 0; i < m_; ++i) {
      const double v = u(n_ + i) - sigma * k_.row(i).dot(reflected);
      next(n_ + i) =
          std::max(v + sigma * lower_(n_ + i), 0.0) + std::min(v + sigma * upper_(n_ + i), 0.0);
    }
    return next;
  }

  Vector h_times(const Vector& g) {
    const bool filtered = s_.method == "faa";
    if (filtered) filter(du_, dg_, s_.filter_angle, s_.filter_kappa, removed);
    const Dense dg = matrix_of(dg_);
    Dense gram = dg.transpose().lazyProduct(dg);
    gram.diagonal().array() += filtered ? 0 : s_.anderson_eta;
    const Vector fit = gram.fullPivLu().solve(Vector(dg.transpose().lazyProduct(g)));
    const Vector damping = s_.anderson_beta * dhat_;
    const Dense columns = matrix_of(du_) + damping.asDiagonal() * dg;
    return -damping.cwiseProduct(g) + columns.lazyProduct(fit);
  }

  void update_weight(double decrease) {
    const Vector moved = u_ - std::exchange(at_last_update_, u_);
    const double theta = s_.primal_weight_smoothing;
    omega = std::exp(theta * std::log(moved.tail(m_).norm() / moved.head(n_).norm()) +
                     (1 - theta) * std::log(omega));
    du_.clear();
    dg_.clear();
    last_u_ = Vector();
    const double alpha = decrease >= s_.dhat_decrease ? 0.1 : 0.9;
    for (Index i = 0; i < n_ + m_; ++i) {
      const double d1 = i < n_ ? 1 / omega : omega;
      dhat_(i) = (1 - alpha) * d1 + alpha * first_dhat_(i) * d1;
    }
  }

  Settings s_;
  Index n_, m_;
  double gamma_;
  Dense k_;
  Vector factors_, c_, lower_, upper_, first_dhat_, dhat_, u_, at_last_update_, last_u_, last_g_;
  Columns du_, dg_;
  std::int64_t iteration_ = 0;
  double first_residual_ = 0;
};

constexpr int iterations = 60;

DensePaper follow(const Options& options) {
  const Lp lp = planted_lp(21, 25, 35, 4).lp;
  Rig rig(lp, options);
  DensePaper paper(lp, rig);
  const std::unique_ptr<Method> method = rig.method();
  Point point(rig.problem.layout());
  for (int k = 0; k < iterations; ++k) {
    paper.iterate();
    method->advance(1, rig.goal);
    method->export_iterate(point);
    EXPECT_LT(largest_difference(rig.whole(point.all()), paper.unscaled()), 1e-7) << "at " << k;
  }
  EXPECT_EQ(rig.state.anderson_accepted, paper.accepted);
  EXPECT_NEAR(rig.state.primal_weight, paper.omega, 1e-7);
  return paper;
}

TEST(Paper, PdhgFollowsItsFormula) {
  EXPECT_EQ(follow(options_of({{"method", "pdhg"}})).accepted, 0);
}

TEST(Paper, AaFollowsItsFormulasWithStepsAcceptedAndRefused) {
  for (const char* kernels : {"tuned", "matmult"}) {
    const DensePaper paper =
        follow(options_of({{"method", "aa"}, {"kernels", kernels}, {"safeguard-divisor", "1"}}));
    EXPECT_GT(paper.accepted, 2);
    EXPECT_LT(paper.accepted, iterations / 4);  // so the Gram matrix has had to catch up
  }
}

TEST(Paper, AaFollowsItsFormulasWithDampingAndWeightUpdates) {
  const DensePaper paper = follow(options_of({{"method", "aa"},
                                              {"safeguard-d", "10"},
                                              {"anderson-beta", "0.7"},
                                              {"anderson-eta", "1e-4"},
                                              {"anderson-memory", "3"},
                                              {"primal-weight-period", "13"}}));
  EXPECT_GT(paper.accepted, iterations / 3);
  EXPECT_GT(std::abs(paper.omega - 1), 0.01);
}

TEST(Paper, FaaFollowsItsFormulasThroughBothFilters) {
  const DensePaper paper = follow(options_of({{"method", "faa"},
                                              {"filter-angle", "0.4"},
                                              {"filter-kappa", "200"},
                                              {"primal-weight-period", "25"}}));
  EXPECT_GT(paper.removed[0], 0);
  EXPECT_GT(paper.removed[1], 0);
}

TEST(Filters, KeepThePapersBound) {
  std::mt19937 random(5);
  std::normal_distribution<double> normal;
  const auto noise = [&] {
    return Vector(Vector::NullaryExpr(12, [&] { return normal(random); }));
  };
  int unfiltered_breaches = 0;
  for (int trial = 0; trial < 100; ++trial) {
    constexpr std::size_t count = 6;
    const double kappa = std::pow(10, 1 + trial % 5);
    Columns e;
    Columns f{noise()};
    while (f.size() < count)
      f.emplace_back(f.back() * (trial % 2) + noise() * std::pow(10, normal(random)));
    SmallVector e_norms{};
    std::vector<const double*> pointers;
    for (std::size_t j = 0; j < count; ++j) {
      e_norms[j] = e.emplace_back(noise()).norm();
      pointers.push_back(f[j].data());
    }
    const auto product = [&](const Columns& left, const Columns& right) {
      return matrix_of(left).norm() *
             Dense(r_factor(matrix_of(right)).fullPivLu().inverse()).norm();
    };
    unfiltered_breaches += product(e, f) > kappa ? 1 : 0;

    TriangularFactor factor(count);
    factor.absorb(pointers, 12);
    ColumnChoice choice = angle_filter(factor, count, 0.2);
    length_filter(e_norms, factor, 0.2, kappa, choice);
    Columns kept_e;
    Columns kept_f;
    for (const std::size_t j : choice.chosen()) {
      kept_e.push_back(e[j]);
      kept_f.push_back(f[j]);
    }
    ASSERT_FALSE(kept_f.empty());
    EXPECT_LE(product(kept_e, kept_f), kappa);
    std::array<int, 2> removed{};
    filter(e, f, 0.2, kappa, removed);
    EXPECT_EQ(kept_f, f);
  }
  EXPECT_GT(unfiltered_breaches, 10);
}

TEST(Paper, ItsExampleTakesAaFarFewerIterations) {
  const Lp lp = dense_lp({{0}}, {{3, {1}, 3}});
  const auto iterations_of = [&](const char* method) {
    const Result result = solve_whole(world(), lp,
                                      options_of({{"method", method},
                                                  {"presolve", "off"},
                                                  {"normalise", "off"},
                                                  {"step-size", "0.1"},
                                                  {"safeguard-d", "10"},
                                                  {"restart-length", "75"},
                                                  {"primal-weight-update", "off"},
                                                  {"check-every", "1"},
                                                  {"tol", "1e-6"}}));
    EXPECT_EQ(result.status, Status::optimal);
    EXPECT_NEAR(result.x.at(0), 3, 1e-5);
    return result.last.iterations;
  };
  const std::int64_t aa = iterations_of("aa");
  const std::int64_t restart = iterations_of("restart");
  EXPECT_LT(5 * aa, restart);
  EXPECT_LT(3 * restart, iterations_of("pdhg"));
}

TEST(NormalisedGap, IsTheGradientsLengthUntilABoundIsMet) {
  // L = 2x - y(x - 3) at (1, 0): x falls at slope 2 until it meets 0, and y rises at slope 2.
  const Rig rig(dense_lp({{2}}, {{3, {1}, 3}}), options_of({{"normalise", "off"}}));
  const Point point = rig.point_of({1, 0});
  const Point products = rig.point_of({0, 1});
  const auto gap = [&](double radius) {
    return normalised_gap(rig.problem.vectors(), point, products, 1, radius);
  };
  EXPECT_NEAR(gap(0.1), std::sqrt(8), 1e-9);
  EXPECT_NEAR(gap(10), (2 + 2 * std::sqrt(99)) / 10, 0.01);
}

}  // namespace
}  // namespace aapdlp::test
