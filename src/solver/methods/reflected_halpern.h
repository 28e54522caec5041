#pragma once

#include <optional>
#include <vector>

#include "solver/anderson/split_anderson.h"
#include "solver/methods/halpern_check.h"
#include "solver/methods/method.h"
#include "solver/methods/primal_weight.h"
#include "solver/scaling/adaptive_preconditioner.h"
#include "solver/working_set/working_set.h"

namespace aapdlp {

/// The default method, `aa-halpern`, and `halpern`, which leaves out its Anderson steps. Each epoch
/// starts at an anchor z0 and iterates
///
///     z <- z0 + (k + 1) / (k + 2) (2 T(z) - z - z0).
///
/// That is restarted Halpern PDHG with reflection (Lu and Yang, arXiv 2407.16144), with the restart
/// rule and primal weight control of cuPDLPx (Lu, Peng and Yang, arXiv 2507.14051). The adaptive
/// preconditioner, its blocks, the working set and the Anderson steps are this project's. `advance`
/// is the whole algorithm, and core/tuning.h has its constants.
class ReflectedHalpern final : public Method {
 public:
  ReflectedHalpern(const MethodContext& context, const Point& start, std::vector<float> estimate);

  std::optional<Kkt> advance(std::int64_t budget) override;
  void export_checked(Point& whole) const override;
  void export_iterate(Point& whole) const override;
  [[nodiscard]] std::vector<float> displacement_estimate() const override;
  void serialise(Archive& archive) override;

 private:
  /// All that is in the map's layout, and so ends when a new working set replaces the map.
  struct Iterates {
    Iterates(const MethodContext& context, Displacements displacements);

    Point z, anchor;
    std::optional<AdaptivePreconditioner> preconditioner;
    std::optional<SplitAnderson> anderson;
    // Made on first use, and freed for a pricing pass, which needs vectors of the whole model.
    std::optional<HalpernCheck> check;
    std::optional<ScratchVectors> scratch;
  };

  struct Epoch {
    std::int64_t k = 0;           ///< the iterations since the restart
    std::int64_t next_check = 0;  ///< the value of k at the next check
    double first_residual = 0;
    double previous_residual = 0;      ///< at the last check
    double least_residual = infinity;  ///< at the end of any epoch with blocks
  };

  // The steps of `advance`, in its order.
  void iterate(std::int64_t count);
  MapSample check(const Point& z);
  [[nodiscard]] bool has_diverged(double residual) const;
  [[nodiscard]] std::optional<Kkt> undo_epoch();
  [[nodiscard]] bool restart_due() const;
  [[nodiscard]] double required_decrease() const;
  [[nodiscard]] bool trial_pending() const;
  [[nodiscard]] bool accept_proposal();
  void continue_epoch();
  void schedule_check(std::int64_t k);
  [[nodiscard]] std::int64_t least_check_spacing() const;
  void reweight();
  void restart();
  void start_epoch();
  [[nodiscard]] WorkingSet::Pricing price(bool restarted);
  [[nodiscard]] bool calls_for_new_set(const WorkingSet::Pricing& pricing) const;

  void move_to_new_set(WorkingSet::Pricing pricing);
  void restart_with_blocks(std::optional<WorkingSet::Pricing> pricing);
  void rebuild_map();
  void export_point(const Point& mine, Point& whole) const;
  [[nodiscard]] Displacements displacements() const;
  void apply_preconditioner();
  [[nodiscard]] const HalpernCheck& last_check() const;
  [[nodiscard]] ScratchVectors& scratch();

  MethodContext context_;
  std::optional<Iterates> iterates_;
  std::optional<WorkingSet> working_set_;
  PrimalWeightController primal_weight_;
  Epoch epoch_;
  bool is_factorised_ = true;  // or else the map can take no step
  Kkt kkt_;                    // at the last check, on the working set
  bool priced_ = false;        // the last check ended in a pricing pass
};

}  // namespace aapdlp
