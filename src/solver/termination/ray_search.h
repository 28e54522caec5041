#pragma once

#include <optional>

#include "model/archive.h"
#include "solver/core/iteration_state.h"
#include "solver/core/tuning.h"
#include "solver/model/user_model.h"
#include "solver/termination/candidates.h"

namespace aapdlp {

/// Looks for a certificate in the iterates of any method. On an infeasible model they run off
/// along a ray, so both an iterate and its move since the last look tend to one.
class RaySearch {
 public:
  RaySearch(const UserModel& model, const Tuning& tuning, double tolerance);

  [[nodiscard]] bool due(const IterationState& state) const;
  struct Found {
    std::optional<Ray> certificate;  ///< of the user's model
    std::optional<RoughRay> rough;
  };
  /// `at_floor` if the residuals are tiny but cannot meet the tolerance, so that a ray would prove
  /// too little to show above the noise. Collective.
  [[nodiscard]] Found look(const Point& point, const IterationState& state, bool at_floor);
  /// Tests other candidates, against the point of the last look. Collective.
  [[nodiscard]] std::optional<Ray> test(Point rays, double step) const;
  /// Whether the candidates are near a ray, and still coming nearer.
  [[nodiscard]] bool ray_is_forming() const { return hold_.least_error < infinity; }

  void serialise(Archive& archive);

 private:
  /// How the candidates of one look have fared.
  struct Prospects {
    double nearest = infinity;  ///< the least relative error of one that proved something
    Status nearest_proves = Status::primal_infeasible;
    bool refused = false;  ///< one was good in the scaled model, but not on the user's
  };

  struct Hold {
    double least_error = infinity;  ///< infinite unless a ray is forming
    std::int64_t until = 0;  ///< the error must halve by then; after a hold, the next waits so long
  };

  void update_hold(double error, std::int64_t iterations);
  [[nodiscard]] std::optional<Ray> test(Point& rays, const Point& iterate, double step,
                                        bool at_floor, Prospects& prospects) const;
  [[nodiscard]] std::optional<Ray> certify(Status proves, const Point& rays, bool only_exact) const;

  const UserModel& model_;
  const Tuning::Rays& tuning_;
  double rough_error_;
  double tolerance_;
  std::int64_t next_look_;
  double weight_at_last_look_ = 1;
  Hold hold_;
  std::optional<Point> at_last_look_;
};

}  // namespace aapdlp
