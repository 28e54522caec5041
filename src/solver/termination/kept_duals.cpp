#include "solver/termination/kept_duals.h"

#include <algorithm>

#include "model/prefixed_archive.h"

namespace aapdlp {

bool KeptDuals::suffice_for(const Kkt& kkt) const {
  return are_kept() && with_duals(kkt, bound_, prescreen_.norms()).gap_of_columns <= tolerance_;
}

bool KeptDuals::close_gap_of(const Kkt& kkt) const {
  return are_kept() && with_duals(kkt, bound_, prescreen_.norms()).gap_error <= tolerance_;
}

bool KeptDuals::are_sought_at(const Kkt& kkt, std::int64_t iterations) const {
  return !suffice_for(kkt) && prescreen_.passes({.error = kkt.error_of_y()}, iterations);
}

void KeptDuals::offer(const Point& point, const Kkt& kkt, const Assessment& assessment,
                      std::int64_t iterations) {
  const double error = std::max(assessment.error_of_y(), kkt.gap_of_columns);
  if (error <= tolerance_) {
    error_ = error;
    bound_ = {kkt.dual_objective, kkt.dual_residual};
    y_.assign(point.y().begin(), point.y().end());
    return;
  }
  prescreen_.reject(iterations);
  prescreen_.tighten(kkt.error_of_y(), error);
}

void KeptDuals::copy_to(Point& point) const { std::ranges::copy(y_, point.y().begin()); }

void KeptDuals::discard() {
  prescreen_.halve_tolerance();
  error_ = infinity;
}

void KeptDuals::serialise(Archive& archive) {
  if (archive.loading() && !archive.has("state/kept_duals")) return;
  PrefixedArchive own(archive, "state/kept_duals/");
  prescreen_.serialise(own);
  own.value("error", error_);
  if (!are_kept()) {
    error_ = infinity;  // or a later resume with a looser tolerance would look for the duals
    return;
  }
  own.value("objective", bound_.objective);
  own.value("residual", bound_.residual);
  y_.resize(rows_);
  own.slices("y", y_);
}

}  // namespace aapdlp
