#pragma once

#include "solver/anderson_history.h"

namespace aapdlp {

/// One application of the map to a point z, with what Halpern's checks need of it.
struct Evaluation {
  explicit Evaluation(const Layout& layout) : image(layout), move(layout), metric_move(layout) {}

  Point image;        ///< T(z)
  Point move;         ///< g = T(z) - z
  Point metric_move;  ///< M g, for the metric M in which T is firmly non-expansive
  double residual =
      0;  ///< |g| in that metric; NaN if M is indefinite, as it is for too long a step
};

/// Anderson extrapolation over samples of one Halpern epoch, in the metric M.
/// The columns are differences, so single precision loses nothing that matters.
class HalpernAnderson {
 public:
  explicit HalpernAnderson(const MethodContext& context);

  void forget();

  /// Takes in a sample, and leaves its `move` and `metric_move` undefined. Collective, with one
  /// allreduce. There is then a proposal if the history promises a residual of at most `wanted`.
  void add(Evaluation& sample, double wanted);

  [[nodiscard]] bool has_proposal() const { return !coefficients_.empty(); }
  /// Writes the projected proposal, which is then spent.
  void take_proposal(Point& point);
  [[nodiscard]] const Point& newest_image() const { return newest_.image; }

  void exchange_state(Archive& archive);

 private:
  MethodContext context_;
  AndersonHistory<float> history_;
  Evaluation newest_;
  bool has_newest_ = false;
  std::vector<double> coefficients_;
};

}  // namespace aapdlp
