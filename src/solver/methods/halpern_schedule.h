#pragma once

#include "kernels/pdhg_map.h"
#include "solver/core/tuning.h"

namespace aapdlp {

/// Halpern's weights (k + 1) / (k + 2), and the iterations that skip the entries at rest.
class EpochSchedule final : public HalpernSchedule {
 public:
  EpochSchedule(const Tuning::Skipping& tuning, bool skips) : tuning_(tuning), skips_(skips) {}

  [[nodiscard]] double mix(std::int64_t k) const override {
    return static_cast<double>(k + 1) / static_cast<double>(k + 2);
  }
  [[nodiscard]] bool skips_resting(std::int64_t k) const override {
    return skips_ && k >= tuning_.first_iterations && k % tuning_.period != 0;
  }

 private:
  const Tuning::Skipping& tuning_;
  bool skips_;
};

}  // namespace aapdlp
