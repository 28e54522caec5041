#pragma once

#include <cstdint>
#include <span>

#include "blocks/joined_blocks.h"
#include "kernels/pdhg_map.h"
#include "kernels/single_frame.h"
#include "kernels/submatrix.h"

namespace aapdlp {

/// The rows of a tuned map whose dual step is a block-diagonal matrix M^-1, and not a diagonal:
///
///     y_next = y + sigma M^-1 (b - A (2 x_next - x)).
///
/// That step has no prox, so each inequality among them is written as (Kx)_i - s_i = 0. The slacks
/// s are the map's last columns, with the rows' bounds and no cost; A is K with those columns. The
/// constructor, `fit`, the steps and `off_diagonal_square` are collective. The first two may throw
/// NoRoomForBlocks.
class CoupledRows {
 public:
  /// Chooses the blocks, and moves the inequalities' bounds to their slacks in `vectors`, which are
  /// the map's and must outlive this.
  CoupledRows(const Submatrix& submatrix, LpVectors& vectors, const BlockTuning& tuning);

  /// Where the rows lie in a point of the map.
  [[nodiscard]] std::size_t begin() const { return vectors_.layout.columns + range_.first; }
  [[nodiscard]] std::size_t end() const { return vectors_.layout.columns + range_.end; }
  [[nodiscard]] std::size_t first_slack() const { return first_slack_; }
  /// The row of the first slack, in a point of the map. The others follow in order.
  [[nodiscard]] std::size_t first_slack_row() const {
    return vectors_.layout.columns + range_.first_inequality;
  }
  [[nodiscard]] std::size_t slacks() const { return range_.inequalities(); }

  /// The expected move of (A'y)_j is `scaled[j] / factors[j]`.
  struct ProductMoves {
    const float *scaled, *factors;
  };

  /// Fits M to how far things move, and lengthens the columns' steps to match.
  ///
  /// `moves` is (p, q), the expected moves of x and y.
  /// `denominators` holds those of the diagonal steps, (|A|'q, |A|p) or more. On return the
  /// columns' steps are p over it, and q over it is the inverse of M's diagonal. False if M cannot
  /// be factorised.
  [[nodiscard]] bool fit(const Point& moves, ProductMoves of_products, Point& denominators,
                         FactorWork& work);

  /// Where a sweep must put K (2 x_next - x) before `step` or `halpern`; it is indexed by row.
  [[nodiscard]] double* activities() { return solve_vector_.data(); }
  /// Complete `PdhgMap::step`, and one iteration of `PdhgMap::halpern`, which keeps y in `y`.
  void step(const Point& z, Point& next, Steps steps, Point* products);
  void halpern(Point& z, double* y, const Point& anchor, Steps steps, double mix);
  /// The same two for the displacement d in a frame. The solve is still in double precision.
  [[nodiscard]] float* single_activities();
  void halpern(const SingleFrame& frame, std::span<float> d, float* y, float mix);

  /// Turn products with K and |K| into those with A and |A|.
  void add_slack_terms(const Point& z, Point& products) const;
  void add_slack_sizes(const Point& z, Point& sizes) const;

  /// Sets the slacks of a point that has none, given its activities Kx.
  void choose_slacks(Point& z, const Point& products) const;
  /// Zeroes each inequality's y unless its slack is at the bound that y points at. y then has the
  /// signs that the rows allow.
  void make_complementary(Point& z) const;
  /// This rank's part of |a - b|_M^2 over these rows, less what M's diagonal alone gives.
  [[nodiscard]] double off_diagonal_square(const Point& a, const Point& b);

  [[nodiscard]] const JoinedBlocks& factors() const { return factors_; }

 private:
  /// Takes the primal step of each slack, and calls `keep(k, next, reflected)`.
  template <class Keep>
  void step_slacks(const double* current, const double* y, Steps steps, Keep keep);
  /// Leaves S^-1 M^-1 (b - A x) in `solve_vector_`, from the activities and the stepped slacks.
  void solve();
  [[nodiscard]] std::span<double> rows_and_ghosts() {
    return std::span(solve_vector_).subspan(range_.first);
  }

  LpVectors& vectors_;
  CoupledRange range_;
  std::size_t first_slack_;
  JoinedBlocks factors_;
  // By row, and then the ghosts; the part before the range is never touched. A step turns the
  // activities into the right-hand side and then into the solution, in place, which saves two
  // passes over memory.
  Buffer<double> solve_vector_;
  Buffer<float> single_activities_;
};

}  // namespace aapdlp
