#pragma once

#include <cstdint>

#include "model/archive.h"
#include "solver/core/tuning.h"

namespace aapdlp {

/// Decides, from the residuals of a check, whether its point is worth the full optimality test.
/// That test costs a postsolve and products with the user's matrix.
class Prescreen {
 public:
  Prescreen(const PrescreenTuning& tuning, double tolerance)
      : tuning_(tuning), tolerance_(tolerance) {}

  /// What a method should bring its residuals down to.
  [[nodiscard]] double tolerance() const { return tolerance_ * tightening_; }

  /// The residuals must be within the user's tolerance. After a rejection they must also be within
  /// the tightened one, unless that was long ago.
  [[nodiscard]] bool passes(double error, std::int64_t iterations) const {
    if (iterations < next_test_) return false;
    return error <= (iterations < next_test_ + next_test_ / tuning_.tightened_divisor ? tolerance()
                                                                                      : tolerance_);
  }

  /// A point that passed has failed the full test, so the next must wait a little.
  void reject(std::int64_t iterations) {
    next_test_ = iterations + iterations / tuning_.wait_divisor;
  }
  [[nodiscard]] bool has_rejected() const { return next_test_ != 0; }
  /// Whether a point of this iteration came after the last rejection, and so has had no test.
  [[nodiscard]] bool follows_rejection(std::int64_t iteration) const {
    return has_rejected() && iteration > next_test_;
  }
  /// Learns the ratio of the two errors at a rejected point. It is expected to last, roughly.
  void tighten(double prescreen_error, double full_error) {
    tightening_ =
        clip(tuning_.optimism * prescreen_error / full_error, tuning_.least_tightening, 1);
  }
  void halve_tolerance() { tightening_ = std::max(tightening_ / 2, tuning_.least_tightening); }

  void serialise(Archive& archive) {
    archive.value("state/next_judgement", next_test_);
    serialise_if_present(archive, "state/tightening", tightening_);
  }

 private:
  PrescreenTuning tuning_;
  double tolerance_;
  double tightening_ = 1;
  std::int64_t next_test_ = 0;
};

}  // namespace aapdlp
