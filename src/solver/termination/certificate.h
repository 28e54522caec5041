#pragma once

#include <algorithm>
#include <optional>

#include "problem/problem.h"
#include "solver/model/ray.h"

// Certificates of infeasibility. A dual ray y is a combination of rows that no x within its bounds
// can meet. A primal ray x is a direction that stays feasible while the objective falls. Every call
// is collective.

namespace aapdlp {

/// The nearest direction along which an interval can be followed for ever.
[[nodiscard]] inline double receding(double direction, double lower, double upper) {
  return clip(direction, lower > -infinity ? 0 : -infinity, upper < infinity ? 0 : infinity);
}

/// Zeroes the entries whose signs no ray may have. x holds a primal ray, and y a dual one.
void project_on_cones(const LpVectors& vectors, Point& rays);

/// What a ray proves, and how exactly.
struct RayErrors {
  /// The contradiction, or the fall in the objective, less what rounding could have added.
  double value = 0;
  double largest = 0;   ///< violation of a condition on the ray
  double relative = 0;  ///< the largest violation over the sizes of its own terms

  /// The least tolerance that the ray meets. A feasible model with a huge solution has rays whose
  /// violation is tiny for each unit proved, but as large as its own terms. The small
  /// entries of a true ray have few correct digits, so that ratio is held only to the root.
  [[nodiscard]] double error() const {
    return value > 0 ? std::max(largest / value, relative * relative) : infinity;
  }
};

/// Tests the rays of one kind on a model.
class RayTest {
 public:
  RayTest(const LinearModel& model, Status proves, double tolerance);

  /// Of the ray as it is. Its values may be in any split.
  [[nodiscard]] RayErrors measure(const Ray& ray);
  /// The ray, normalised and without the entries that are noise, if it then meets the tolerance.
  [[nodiscard]] std::optional<Ray> certify(const Ray& ray);
  /// The same for a multiple of the ray, rounded to whole numbers, if that leaves no violation.
  /// Rows that are dependent by their structure, as a network's are, give such rays.
  [[nodiscard]] std::optional<Ray> certify_exactly(const Ray& ray);
  /// Zeroes as many more entries of a certified ray as a fixed amount of work allows.
  [[nodiscard]] Ray sparsify(Ray certified);
  /// For a dual ray, the multiplier of each column's bounds: -K'y, or 0 where that is noise.
  [[nodiscard]] std::vector<double> bound_multipliers(const Ray& ray);

 private:
  [[nodiscard]] std::span<double> own(Point& point) const {
    return is_dual_ ? point.y() : point.x();
  }
  [[nodiscard]] std::span<double> other(Point& point) const {
    return is_dual_ ? point.x() : point.y();
  }
  void load(const Ray& ray);
  [[nodiscard]] double largest_entry();
  [[nodiscard]] bool normalise();
  [[nodiscard]] RayErrors evaluate(bool forgive_rounding);
  [[nodiscard]] bool remove_noise(bool forgive_rounding);
  [[nodiscard]] bool round_to_integers();

  const LinearModel& model_;
  bool is_dual_;
  double tolerance_;
  Point ray_;         // the side that is not this kind's is zero
  Point violations_;  // from `evaluate`, relative to their terms; on the other side
  Point products_, terms_;
  std::int64_t evaluations_ = 0;
};

}  // namespace aapdlp
