#include "kernels/coupled_rows.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

#include "kernels/prox.h"
#include "kernels/whole_columns.h"
#include "parallel/profile.h"

namespace aapdlp {
namespace {

std::vector<Index> lengths_of_coupled(const Submatrix& submatrix) {
  std::vector<Index> lengths;
  for (std::size_t row = submatrix.coupled.first; row < submatrix.coupled.end; ++row) {
    lengths.push_back(submatrix.sides[1].rows.length(row));
  }
  return lengths;
}

JoinedBlocks blocks_of(const Submatrix& submatrix, const Layout& layout,
                       const BlockTuning& tuning) {
  const WholeColumns columns(layout.comm, submatrix, tuning);
  const CoupledRange& range = submatrix.coupled;
  return {layout.comm,
          columns.shared(),
          [&] { return columns.entries(); },
          lengths_of_coupled(submatrix),
          {static_cast<Index>(range.first_inequality - range.first),
           static_cast<Index>(range.end_inequality - range.first)},
          tuning,
          {static_cast<std::size_t>(tuning.spare_points), layout.size() * sizeof(double)}};
}

}  // namespace

CoupledRows::CoupledRows(const Submatrix& submatrix, LpVectors& vectors, const BlockTuning& tuning)
    : vectors_(vectors),
      range_(submatrix.coupled),
      first_slack_(vectors.layout.columns - range_.inequalities()),
      factors_(blocks_of(submatrix, vectors.layout, tuning)),
      solve_vector_(range_.end + factors_.ghosts()) {
  for (std::size_t i = begin(); i < end(); ++i) {
    const bool is_padding = vectors.lower[i] == -infinity && vectors.upper[i] == infinity;
    if (is_padding) vectors.lower[i] = vectors.upper[i] = 0;
  }
  for (std::size_t k = 0; k < slacks(); ++k) {
    const std::size_t slack = first_slack_ + k;
    const std::size_t row = first_slack_row() + k;
    vectors.cost[slack] = 0;
    vectors.lower[slack] = std::exchange(vectors.lower[row], 0);
    vectors.upper[slack] = std::exchange(vectors.upper[row], 0);
    vectors.preconditioner[slack] = 1 / vectors.preconditioner[row];
  }
}

// Column j is cut into pieces a, each with an expected move w of a'y. By Cauchy-Schwarz, the step
// p_j / (sum of its w) is safe if M holds p_j a a' / w for each. A single entry has w = |a| q, and
// `denominators` starts as if all were single.
bool CoupledRows::fit(const Point& moves, ProductMoves of_products, Point& denominators,
                      FactorWork& work) {
  const SparseRows& pieces = factors_.local().pieces();
  const std::span<const Index> column_of_piece = factors_.local().column_of_piece();
  const std::span<double> q = rows_and_ghosts();
  std::copy_n(moves.data() + begin(), range_.size(), q.begin());
  factors_.fetch_ghosts(q);
  std::vector<double> diagonal(q.size());
  std::copy_n(denominators.data() + begin(), range_.size(), diagonal.begin());
  std::vector<double> weights(pieces.rows());
  std::vector<double> saved(pieces.rows());
  for (Index piece = 0; piece < pieces.rows(); ++piece) {
    const Index j = column_of_piece[piece];
    double if_single = 0;
    for (std::int64_t at = pieces.start[piece]; at < pieces.start[piece + 1]; ++at) {
      if_single += std::abs(pieces.value[at]) * q[pieces.index[at]];
      diagonal[pieces.index[at]] -= std::abs(pieces.value[at]) * moves[j];
    }
    // a'y moves by no more than the whole column's product and the rest of the column together.
    const double of_column = static_cast<double>(of_products.scaled[j]) / of_products.factors[j];
    const double move = std::min(if_single, of_column + std::max(denominators[j] - if_single, 0.0));
    weights[piece] = moves[j] / move;
    saved[piece] = if_single - move;
  }
  for (Index piece = 0; piece < pieces.rows(); ++piece) {
    denominators[column_of_piece[piece]] -= saved[piece];
  }
  factors_.return_ghosts(diagonal);
  const double* const of_rows = moves.data() + begin();
  for_each_index(0, range_.size(), [of_rows, d = diagonal.data()](std::size_t i) {
    d[i] = std::max(d[i], 0.0) / of_rows[i];
  });
  const bool is_factorised = factors_.factorise(weights, diagonal, q, work);
  for_each_index(0, range_.size(),
                 [of_rows, d = diagonal.data(), to = denominators.data() + begin()](std::size_t i) {
                   to[i] = d[i] * of_rows[i];
                 });
  return is_factorised;
}

void CoupledRows::solve() {
  const auto residuals = [b = solve_vector_.data() + range_.first, scale = factors_.local().scale(),
                          target = vectors_.lower.data() + begin()](std::size_t i) {
    b[i] = scale[i] * (target[i] - b[i]);
  };
  for_each_index(0, range_.first_inequality - range_.first, residuals);
  for_each_index(range_.end_inequality - range_.first, range_.size(), residuals);
  factors_.solve(rows_and_ghosts());
}

template <class Keep>
void CoupledRows::step_slacks(const double* current, const double* y, Steps steps, Keep keep) {
  for_each_index(
      0, slacks(),
      [=, dual = y + range_.first_inequality, b = solve_vector_.data() + range_.first_inequality,
       scale = factors_.local().scale() + (range_.first_inequality - range_.first),
       step = vectors_.preconditioner.data() + first_slack_,
       lower = vectors_.lower.data() + first_slack_,
       upper = vectors_.upper.data() + first_slack_](std::size_t k) {
        const double next =
            primal_prox(current[k], steps.primal * step[k], dual[k], lower[k], upper[k]);
        const double reflected = next + (next - current[k]);
        b[k] = scale[k] * (reflected - b[k]);
        keep(k, next, reflected);
      });
}

void CoupledRows::step(const Point& z, Point& next, Steps steps, Point* products) {
  const LoggedEvent event(Event::block_solve, 4 * static_cast<double>(factors_.fill()));
  if (products != nullptr) {
    std::copy_n(solve_vector_.data() + range_.first, range_.size(), products->data() + begin());
  }
  step_slacks(
      z.data() + first_slack_, z.y().data(), steps,
      [to = next.data() + first_slack_](std::size_t k, double value, double) { to[k] = value; });
  if (products != nullptr) {
    for_each_index(
        0, slacks(),
        [of_slack = products->data() + first_slack_, of_row = products->data() + first_slack_row(),
         y = z.data() + first_slack_row(), from = z.data() + first_slack_,
         to = next.data() + first_slack_](std::size_t k) {
          of_slack[k] = -y[k];
          of_row[k] -= to[k] + (to[k] - from[k]);
        });
  }
  solve();
  for_each_index(0, range_.size(),
                 [=, scale = factors_.local().scale(), from = z.data() + begin(),
                  to = next.data() + begin(), b = solve_vector_.data() + range_.first](
                     std::size_t i) { to[i] = from[i] + steps.dual * scale[i] * b[i]; });
}

void CoupledRows::halpern(Point& z, double* y, const Point& anchor, Steps steps, double mix) {
  const LoggedEvent event(Event::block_solve, 4 * static_cast<double>(factors_.fill()));
  double* const slack = z.data() + first_slack_;
  step_slacks(slack, y, steps,
              [=, from = anchor.data() + first_slack_](std::size_t k, double, double reflected) {
                slack[k] = from[k] + mix * (reflected - from[k]);
              });
  solve();
  for_each_index(
      0, range_.size(),
      [=, dual = y + range_.first, from = anchor.data() + begin(), scale = factors_.local().scale(),
       b = solve_vector_.data() + range_.first](std::size_t i) {
        const double next = dual[i] + steps.dual * scale[i] * b[i];
        dual[i] = from[i] + mix * (next + (next - dual[i]) - from[i]);
      });
}

float* CoupledRows::single_activities() {
  single_activities_.resize(range_.end);
  return single_activities_.data();
}

void CoupledRows::halpern(const SingleFrame& frame, std::span<float> d, float* y, float mix) {
  const LoggedEvent event(Event::block_solve, 4 * static_cast<double>(factors_.fill()));
  for_each_index(0, slacks(),
                 [mix, slack = d.data() + first_slack_, dual = y + range_.first_inequality,
                  activity = single_activities_.data() + range_.first_inequality,
                  cost = frame.cost.data() + first_slack_, step = frame.step.data() + first_slack_,
                  lower = frame.lower.data() + first_slack_,
                  upper = frame.upper.data() + first_slack_](std::size_t k) {
                   const float next =
                       primal_prox(slack[k], step[k], cost[k] + dual[k], lower[k], upper[k]);
                   const float reflected = next + (next - slack[k]);
                   activity[k] -= reflected;
                   slack[k] = mix * reflected;
                 });
  double* const b = solve_vector_.data() + range_.first;
  const float* const scale = factors_.local().scale();
  for_each_index(0, range_.size(),
                 [=, activity = single_activities_.data() + range_.first,
                  target = frame.lower.data() + begin()](std::size_t i) {
                   b[i] = static_cast<double>(scale[i]) * (target[i] - activity[i]);
                 });
  factors_.solve(rows_and_ghosts());
  for_each_index(0, range_.size(),
                 [=, twice_sigma = 2 * frame.steps.dual, dual = y + range_.first](std::size_t i) {
                   dual[i] =
                       flushed(mix * (dual[i] + static_cast<float>(twice_sigma * scale[i] * b[i])));
                 });
}

void CoupledRows::add_slack_terms(const Point& z, Point& products) const {
  for (std::size_t k = 0; k < slacks(); ++k) {
    products[first_slack_ + k] = -z[first_slack_row() + k];
    products[first_slack_row() + k] -= z[first_slack_ + k];
  }
}

void CoupledRows::add_slack_sizes(const Point& z, Point& sizes) const {
  for (std::size_t k = 0; k < slacks(); ++k) {
    sizes[first_slack_ + k] = std::abs(z[first_slack_row() + k]);
    sizes[first_slack_row() + k] += std::abs(z[first_slack_ + k]);
  }
}

void CoupledRows::choose_slacks(Point& z, const Point& products) const {
  for (std::size_t k = 0; k < slacks(); ++k) {
    const std::size_t slack = first_slack_ + k;
    const double y = z[first_slack_row() + k];
    const double wanted = y == 0 ? products[first_slack_row() + k] : (y > 0 ? -infinity : infinity);
    z[slack] = clip(wanted, vectors_.lower[slack], vectors_.upper[slack]);
  }
}

void CoupledRows::make_complementary(Point& z) const {
  for (std::size_t k = 0; k < slacks(); ++k) {
    const std::size_t slack = first_slack_ + k;
    double& y = z[first_slack_row() + k];
    if (z[slack] != (y > 0 ? vectors_.lower[slack] : vectors_.upper[slack])) y = 0;
  }
}

double CoupledRows::off_diagonal_square(const Point& a, const Point& b) {
  double* const v = solve_vector_.data() + range_.first;
  const auto [on_diagonal] = sums_over(
      0, range_.size(),
      [v, scale = factors_.local().scale(), to = a.data() + begin(), from = b.data() + begin(),
       inverse = vectors_.preconditioner.data() + begin()](std::size_t i) {
        const double move = to[i] - from[i];
        v[i] = move / scale[i];
        return std::array{move * move / inverse[i]};
      });
  return factors_.square(rows_and_ghosts()) - on_diagonal;
}

}  // namespace aapdlp
