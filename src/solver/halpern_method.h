#pragma once

#include <optional>

#include "solver/halpern_anderson.h"
#include "solver/method.h"
#include "solver/rescaling.h"
#include "solver/working_set.h"

namespace aapdlp {

/// `halpern` and `aa-halpern`: reflected Halpern iteration over a working set, with adaptive
/// restarts at which the steps and the primal weight are fitted anew. With Anderson, an epoch also
/// ends at an extrapolated point whose true residual is much smaller than the iterate's.
class HalpernMethod final : public Method {
 public:
  HalpernMethod(const MethodContext& context, const Point& start);

  std::optional<Kkt> advance(std::int64_t budget) override;
  void export_checked(Point& whole) const override;
  void export_iterate(Point& whole) const override;
  void exchange_state(Archive& archive) override;

 private:
  /// What a check computes. It is let go for a review, whose own vectors then take its memory.
  struct Check {
    explicit Check(const Layout& layout) : latest(layout), products(layout, Unset{}) {}

    Evaluation latest;
    Point products;                  // of the latest image
    bool products_are_stale = true;  // they belong to a rejected proposal
  };

  /// All that is in the map's layout, and so goes when the map does.
  struct Vectors {
    explicit Vectors(const MethodContext& context);

    Point z, anchor;
    std::optional<Check> check;
    std::optional<HalpernAnderson> anderson;
  };

  [[nodiscard]] Check& check();
  [[nodiscard]] const Evaluation& latest() const { return vectors_->check->latest; }
  void evaluate(const Point& z);
  [[nodiscard]] bool restart_due() const;
  [[nodiscard]] bool trial_waits() const;
  [[nodiscard]] double wanted_of_anderson() const;
  [[nodiscard]] bool try_proposal();
  [[nodiscard]] std::optional<Kkt> conclude_check();
  void continue_epoch();
  void restart();
  void control_primal_weight();
  [[nodiscard]] WorkingSet::Review review_latest(bool restarted);
  [[nodiscard]] Kkt review_working_set(bool restarted);
  void change_working_set();
  void apply_rescaling();

  MethodContext context_;
  std::optional<Vectors> vectors_;
  std::optional<WorkingSet> working_set_;
  std::optional<Rescaling> rescaling_;
  Kkt kkt_;  // at the latest image, on the working set
  bool reviewed_ = false;

  std::int64_t k_ = 0;  // within the epoch
  std::int64_t next_check_ = 0;
  double first_residual_ = 0;
  double previous_residual_ = 0;
  double weight_error_sum_ = 0;
};

}  // namespace aapdlp
