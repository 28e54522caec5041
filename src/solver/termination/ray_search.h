#pragma once

#include <optional>

#include "model/archive.h"
#include "solver/core/tuning.h"
#include "solver/model/user_model.h"

namespace aapdlp {

/// Looks for a certificate in the iterates of any method. On an infeasible model they run off
/// along a ray, so both an iterate and its move since the last look tend to one.
class RaySearch {
 public:
  RaySearch(const UserModel& model, const Tuning::Rays& tuning, double tolerance);

  [[nodiscard]] bool due(std::int64_t iterations) const { return iterations >= next_look_; }
  /// A certificate of the user's model. `step` is the inverse of the scaled matrix's norm.
  /// Collective.
  [[nodiscard]] std::optional<Ray> look(const Point& point, std::int64_t iterations, double step);

  void serialise(Archive& archive);

 private:
  /// How the candidates of one look have fared.
  struct Prospects {
    double nearest = infinity;  ///< the least relative error of one that proved something
    bool refused = false;       ///< one was good in the scaled model, but not on the user's
  };

  [[nodiscard]] std::optional<Ray> test(Point& rays, const Point& iterate, double step,
                                        Prospects& prospects) const;
  [[nodiscard]] std::optional<Ray> certify(Status proves, const Point& rays) const;

  const UserModel& model_;
  const Tuning::Rays& tuning_;
  double tolerance_;
  std::int64_t next_look_;
  std::optional<Point> at_last_look_;
};

}  // namespace aapdlp
