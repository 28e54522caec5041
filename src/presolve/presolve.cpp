#include "presolve/presolve.h"

#include <array>
#include <string_view>
#include <utility>

#include "presolve/reductions.h"

namespace aapdlp {
namespace {

using presolve::Interval;
using presolve::Point;

/// In the order of Reduction; each takes an "s" for its plural.
constexpr std::array<std::string_view, reduction_kinds> reduction_names{
    "fixed column",  "empty column",    "dual fixing",      "empty row",          "singleton row",
    "redundant row", "forcing row",     "singleton column", "doubleton equation", "tight doubleton",
    "parallel row",  "parallel column", "dominated column"};

Interval bounds_of(const Lp& lp, Index j) { return {lp.lower[j], lp.upper[j]}; }
Interval sides_of(const Lp& lp, Index i) { return {lp.row_lower[i], lp.row_upper[i]}; }

}  // namespace

std::string summary_of(const ReductionCounts& counts) {
  std::string line;
  for (std::size_t kind = 0; kind < reduction_kinds; ++kind) {
    const std::int64_t times = counts[kind];
    if (times == 0) continue;
    if (!line.empty()) line += ", ";
    line.append(std::to_string(times)).append(" ").append(reduction_names[kind]);
    if (times > 1) line += 's';
  }
  return line.empty() ? "no reductions" : line;
}

struct Presolve::State {
  explicit State(const Lp& lp) : original(lp) {}

  /// Takes a point or a ray back to the original model. An empty x or y counts as zero.
  [[nodiscard]] PrimalDual undo(const std::vector<double>& x, const std::vector<double>& y,
                                bool ray) const;

  const Lp& original;
  Outcome outcome = Outcome::reduced;
  std::vector<double> certificate;
  ReductionCounts counts{};
  presolve::Trail trail;
  Lp reduced;  ///< kept, because every undo starts from its activities and reduced costs
  std::vector<Index> kept_rows, kept_columns;
};

PrimalDual Presolve::State::undo(const std::vector<double>& x, const std::vector<double>& y,
                                 bool ray) const {
  Point point(original.local_rows(), original.local_columns(), ray);
  for (Index j = 0; j < reduced.local_columns(); ++j) {
    point.x[kept_columns[j]] = point.datum(bounds_of(reduced, j)).nearest(x.empty() ? 0 : x[j]);
    point.z[kept_columns[j]] = point.datum(reduced.cost[j]);
  }
  const SparseRows& matrix = reduced.matrix;
  for (Index i = 0; i < reduced.local_rows(); ++i) {
    const double multiplier = y.empty() ? 0 : sides_of(reduced, i).allowed(y[i]);
    double activity = 0;
    for (std::int64_t k = matrix.start[i]; k < matrix.start[i + 1]; ++k) {
      const Index j = kept_columns[matrix.index[k]];
      activity += matrix.value[k] * point.x[j];
      point.z[j] -= matrix.value[k] * multiplier;
    }
    point.y[kept_rows[i]] = multiplier;
    point.activity[kept_rows[i]] = activity;
  }
  trail.undo(point);
  // Only rounding is taken off here.
  for (Index j = 0; j < original.local_columns(); ++j) {
    point.x[j] = point.datum(bounds_of(original, j)).nearest(point.x[j]);
  }
  for (Index i = 0; i < original.local_rows(); ++i) {
    point.y[i] = sides_of(original, i).allowed(point.y[i]);
  }
  return {std::move(point.x), std::move(point.y)};
}

Presolve::Presolve(const Lp& original, const std::function<bool()>& should_stop, Reductions enabled,
                   const PresolveTuning& tuning)
    : state_(std::make_unique<State>(original)) {
  try {
    presolve::Workspace work(original, should_stop, enabled);
    run_reductions(work, tuning);
    state_->counts = work.counts;
    // A model that is both infeasible and has an improving direction is best called infeasible.
    if (!work.infeasible.ray.empty()) {
      state_->outcome = Outcome::primal_infeasible;
      state_->certificate = std::move(work.infeasible.ray);
    } else if (!work.unbounded.ray.empty()) {
      state_->outcome = Outcome::dual_infeasible;
      state_->certificate = std::move(work.unbounded.ray);
    } else {
      state_->reduced = work.extract(state_->kept_rows, state_->kept_columns);
      state_->trail = std::move(work.trail);
    }
  } catch (const presolve::Stopped&) {
    state_->outcome = Outcome::stopped;
  }
}

Presolve::~Presolve() = default;

Presolve::Outcome Presolve::outcome() const { return state_->outcome; }

const std::vector<double>& Presolve::ray() const { return state_->certificate; }

std::int64_t Presolve::count(Reduction reduction) const {
  return state_->counts[static_cast<std::size_t>(reduction)];
}

std::string Presolve::summary() const { return summary_of(state_->counts); }

Lp Presolve::take_reduced() { return state_->reduced; }

const std::vector<Index>& Presolve::kept_rows() const { return state_->kept_rows; }

const std::vector<Index>& Presolve::kept_columns() const { return state_->kept_columns; }

PrimalDual Presolve::postsolve(const PrimalDual& reduced) const {
  return state_->undo(reduced.x, reduced.y, false);
}

PrimalDual Presolve::reduce(const PrimalDual& original) const {
  PrimalDual point = original;
  point.y.resize(state_->original.local_rows());
  state_->trail.redo(point);
  const Lp& lp = state_->reduced;
  PrimalDual result{std::vector<double>(lp.local_columns()), std::vector<double>(lp.local_rows())};
  for (Index j = 0; j < lp.local_columns(); ++j) {
    result.x[j] = bounds_of(lp, j).nearest(point.x[state_->kept_columns[j]]);
  }
  for (Index i = 0; i < lp.local_rows(); ++i) {
    result.y[i] = sides_of(lp, i).allowed(point.y[state_->kept_rows[i]]);
  }
  return result;
}

std::vector<double> Presolve::postsolve_primal_ray(const std::vector<double>& ray) const {
  return state_->undo(ray, {}, true).x;
}

std::vector<double> Presolve::postsolve_dual_ray(const std::vector<double>& ray) const {
  return state_->undo({}, ray, true).y;
}

}  // namespace aapdlp
