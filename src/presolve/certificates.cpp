// A contradiction counts only when its ray, taken back to the original model, proves it there by a
// margin that rounding cannot explain.

#include <utility>

#include "presolve/reductions.h"

namespace aapdlp::presolve {
namespace {

/// An attempt reads the whole model, so there can only be a few.
constexpr int most_attempts = 8;
/// The most that a ray may violate, for each unit of what it proves.
constexpr double largest_error = 1e-7;

/// What a ray proves, and what speaks against it.
struct Proof {
  double value = 0;
  double magnitude = 0;  ///< of the terms that went into the value
  double violation = 0;

  void add(double term, double size) {
    value += term;
    magnitude += std::abs(size);
  }
  [[nodiscard]] bool is_sound() const {
    return value > least_certified * magnitude && violation <= largest_error * value;
  }
};

/// Also zeroes the multipliers that rounding left with a forbidden sign.
bool proves_infeasible(Workspace& work, std::vector<double>& y) {
  const Lp& lp = work.original();
  Proof proof;
  std::vector<double> z(lp.local_columns());
  std::vector<double> z_size(lp.local_columns());
  for (Index i = 0; i < lp.local_rows(); ++i) {
    const Interval sides{lp.row_lower[i], lp.row_upper[i]};
    y[i] = sides.allowed(y[i]);
    if (y[i] == 0) continue;
    work.spend(lp.matrix.length(i));
    const double term = y[i] * sides.end(-y[i]);
    proof.add(term, term);
    for (Position k = lp.matrix.start[i]; k < lp.matrix.start[i + 1]; ++k) {
      z[lp.matrix.index[k]] -= y[i] * lp.matrix.value[k];
      z_size[lp.matrix.index[k]] += std::abs(y[i] * lp.matrix.value[k]);
    }
  }
  for (Index j = 0; j < lp.local_columns(); ++j) {
    if (z[j] == 0) continue;
    const double bound = z[j] > 0 ? lp.lower[j] : lp.upper[j];
    if (std::isfinite(bound)) {
      proof.add(z[j] * bound, z_size[j] * bound);
    } else {
      proof.violation = std::max(proof.violation, std::abs(z[j]));
    }
  }
  return proof.is_sound();
}

bool proves_unbounded(Workspace& work, const std::vector<double>& x) {
  const Lp& lp = work.original();
  Proof proof;
  const auto check = [&](double move, Interval bounds) {
    proof.violation = std::max(proof.violation, std::abs(move - bounds.cone().nearest(move)));
  };
  for (Index j = 0; j < lp.local_columns(); ++j) {
    const double gain = (lp.maximise ? lp.cost[j] : -lp.cost[j]) * x[j];
    proof.add(gain, gain);
    check(x[j], {lp.lower[j], lp.upper[j]});
  }
  for (Index i = 0; i < lp.local_rows(); ++i) {
    work.spend(lp.matrix.length(i));
    double activity = 0;
    for (Position k = lp.matrix.start[i]; k < lp.matrix.start[i + 1]; ++k) {
      activity += lp.matrix.value[k] * x[lp.matrix.index[k]];
    }
    check(activity, {lp.row_lower[i], lp.row_upper[i]});
  }
  return proof.is_sound() && proof.value > least_certified;
}

bool may_attempt(Workspace::Certificate& certificate) {
  if (!certificate.ray.empty() || certificate.attempts == most_attempts) return false;
  ++certificate.attempts;
  return true;
}

}  // namespace

void certify_infeasible(Workspace& work, std::initializer_list<Term> multipliers) {
  if (!may_attempt(work.infeasible)) return;
  Point point(work.rows(), work.columns(), true);
  for (const Term& y : multipliers) {
    point.y[y.index] = y.value;
    work.for_row(y.index,
                 [&](const Entry& entry) { point.z[entry.column] -= y.value * entry.value; });
  }
  work.trail.undo(point);
  if (proves_infeasible(work, point.y)) work.infeasible.ray = std::move(point.y);
}

void certify_unbounded(Workspace& work, std::initializer_list<Term> direction) {
  if (!may_attempt(work.unbounded)) return;
  Point point(work.rows(), work.columns(), true);
  for (const Term& x : direction) {
    point.x[x.index] = x.value;
    work.for_column(
        x.index, [&](const Entry& entry) { point.activity[entry.row] += x.value * entry.value; });
  }
  work.trail.undo(point);
  if (proves_unbounded(work, point.x)) work.unbounded.ray = std::move(point.x);
}

}  // namespace aapdlp::presolve
