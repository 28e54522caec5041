#pragma once

#include "solver/method.h"

namespace aapdlp {

/// The adaptive restart rule. `measure` is an error that was `at_start` when the epoch began and
/// `previous` at the last check.
[[nodiscard]] inline bool restart_is_due(const Settings& settings, double measure, double at_start,
                                         double previous, std::int64_t epoch_length,
                                         std::int64_t iterations) {
  return measure <= settings.restart_sufficient * at_start ||
         (measure <= settings.restart_necessary * at_start && measure > previous) ||
         static_cast<double>(epoch_length) >=
             settings.restart_artificial * static_cast<double>(iterations);
}

/// `restart`, the paper's baseline: PDHG that restarts from the average of its iterates, after a
/// fixed number of them or when their normalised duality gap has fallen enough.
class RestartMethod final : public Method {
 public:
  RestartMethod(const MethodContext& context, const Point& start);

  std::optional<Kkt> advance(std::int64_t budget) override;
  void export_checked(Point& whole) const override;
  void export_iterate(Point& whole) const override;
  void exchange_state(Archive& archive) override;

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
