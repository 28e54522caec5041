#pragma once

#include <optional>
#include <vector>

#include "solver/anderson/split_anderson.h"
#include "solver/methods/epoch_precision.h"
#include "solver/methods/halpern_check.h"
#include "solver/methods/method.h"

namespace aapdlp {

/// The default method, `aa-halpern`, and `halpern`, which leaves out its Anderson steps. Each epoch
/// starts at an anchor z0 and iterates
///
///     z <- z0 + (k + 1) / (k + 2) (2 T(z) - z - z0).
///
/// That is restarted Halpern PDHG with reflection (Lu and Yang, arXiv 2407.16144), with the restart
/// rule of cuPDLPx (Lu, Peng and Yang, arXiv 2507.14051). The adaptive
/// metrics, the working set and the Anderson steps are this project's. `advance`
/// is the whole algorithm, and core/tuning.h has its constants.
class ReflectedHalpern final : public Method {
 public:
  ReflectedHalpern(const MethodContext& context, const Point& start, std::vector<float> estimate);

  std::optional<Kkt> advance(std::int64_t budget, const Goal& goal) override;
  void export_checked(Point& whole) const override;
  void export_iterate(Point& whole) const override;
  void lend_map() override;
  void serialise(Archive& archive) override;

 private:
  struct Epoch {
    std::int64_t k = 0;           ///< the iterations since the restart
    std::int64_t next_check = 0;  ///< the value of k at the next check
    double first_residual = 0;
    double previous_residual = 0;      ///< at the last check
    double least_residual = infinity;  ///< at the end of any epoch that it is kept for
  };

  // The steps of `advance`, in its order.
  std::optional<Kkt> advance_to_check(std::int64_t budget, const Goal& goal);
  void iterate(std::int64_t count);
  MapSample check(const Point& z);
  [[nodiscard]] bool has_diverged(double residual) const;
  [[nodiscard]] std::optional<Kkt> undo_epoch();
  [[nodiscard]] bool restart_due() const;
  [[nodiscard]] double longest_epoch() const;
  [[nodiscard]] double required_decrease() const;
  [[nodiscard]] bool trial_pending() const;
  [[nodiscard]] bool accept_proposal();
  void continue_epoch();
  void schedule_check(std::int64_t k);
  [[nodiscard]] std::int64_t least_check_spacing() const;
  void reweight(const Goal& goal);
  void restart();
  void start_epoch();
  [[nodiscard]] WorkingSet::Pricing price(bool restarted);
  [[nodiscard]] bool calls_for_new_set(const WorkingSet::Pricing& pricing,
                                       const Prescreen& prescreen) const;

  void move_to_new_set(WorkingSet::Pricing pricing);

  template <class Replace>
  void replace_map(Replace replace);
  void free_workspace();
  void start_anderson();
  [[nodiscard]] const HalpernCheck& last_check() const;
  [[nodiscard]] ScratchVectors& scratch();

  MethodContext context_;
  // These four are in the map's layout, and so end when the map is replaced.
  std::optional<EpochPoints> points_;
  std::optional<SplitAnderson> anderson_;
  // Made on first use, and freed for pricing passes and tests, which need vectors of the whole
  // model.
  std::optional<HalpernCheck> check_;
  std::optional<ScratchVectors> scratch_;

  EpochPrecision precision_{context_};
  Epoch epoch_;
  Kkt kkt_;              // at the last check, on the working set
  bool priced_ = false;  // the last check ended in a pricing pass
};

}  // namespace aapdlp
