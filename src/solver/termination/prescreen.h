#pragma once

#include <cstdint>

#include "solver/core/serialise.h"
#include "solver/termination/kkt.h"

namespace aapdlp {

/// Decides, from the residuals of a check, whether its point is worth the full optimality test.
/// That test costs a postsolve and products with the user's matrix.
class Prescreen {
 public:
  Prescreen(const LpNorms& norms, double tolerance) : norms_(norms), tolerance_(tolerance) {}

  [[nodiscard]] const LpNorms& norms() const { return norms_; }
  /// What a method should bring its residuals down to.
  [[nodiscard]] double tolerance() const { return tolerance_ * tightening_; }

  /// The residuals must be within the user's tolerance. After a rejection they must also be within
  /// the tightened one, unless that was long ago.
  [[nodiscard]] bool passes(const Kkt& kkt, std::int64_t iterations) const {
    if (iterations < next_test_) return false;
    return kkt.error <= (iterations < next_test_ + next_test_ / 4 ? tolerance() : tolerance_);
  }

  /// A point that passed has failed the full test, so the next must wait a little.
  void reject(std::int64_t iterations) { next_test_ = iterations + iterations / 32; }
  [[nodiscard]] bool has_rejected() const { return next_test_ != 0; }
  /// Whether a point of this iteration came after the last rejection, and so has had no test.
  [[nodiscard]] bool follows_rejection(std::int64_t iteration) const {
    return has_rejected() && iteration > next_test_;
  }
  /// Learns the ratio of the two errors at a rejected point. It is expected to last, roughly.
  void tighten(double prescreen_error, double full_error) {
    constexpr double optimism = 1.5;
    tightening_ = clip(optimism * prescreen_error / full_error, least_tightening, 1);
  }
  void halve_tolerance() { tightening_ = std::max(tightening_ / 2, least_tightening); }

  void serialise(Archive& archive) {
    archive.value("state/next_judgement", next_test_);
    serialise_if_present(archive, "state/tightening", tightening_);
  }

 private:
  static constexpr double least_tightening = 1e-8;

  LpNorms norms_;
  double tolerance_;
  double tightening_ = 1;
  std::int64_t next_test_ = 0;
};

}  // namespace aapdlp
