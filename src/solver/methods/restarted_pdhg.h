#pragma once

#include "solver/methods/method.h"

namespace aapdlp {

/// `restart`, the paper's baseline: PDHG that restarts from the average of its iterates, after a
/// fixed number of them or when their normalised duality gap has fallen enough.
class RestartedPdhg final : public Method {
 public:
  RestartedPdhg(const MethodContext& context, const Point& start);

  std::optional<Kkt> advance(std::int64_t budget, const Goal& goal) override;
  void export_checked(Point& whole) const override;
  void export_iterate(Point& whole) const override;
  void serialise(Archive& archive) override;

 private:
  [[nodiscard]] Kkt check();
  [[nodiscard]] double gap_of_average(const SquaredLengths& moved) const;
  void restart(const SquaredLengths& moved);

  MethodContext context_;
  Point z_, sum_, epoch_start_;
  Point spare_, average_, products_;
  std::int64_t epoch_length_ = 0;
  double gap_at_start_ = infinity;
  double previous_gap_ = infinity;
  bool checked_average_ = false;  // else the checked iterate is in `spare_`
};

}  // namespace aapdlp
