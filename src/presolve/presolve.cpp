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

  const Lp& original;
  Outcome outcome = Outcome::reduced;
  std::vector<double> certificate;
  ReductionCounts counts{};
  presolve::Trail trail;
  Lp reduced;
  std::vector<Index> kept_rows, kept_columns;
};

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

Lp Presolve::take_reduced() { return std::move(state_->reduced); }

const std::vector<Index>& Presolve::kept_rows() const { return state_->kept_rows; }

const std::vector<Index>& Presolve::kept_columns() const { return state_->kept_columns; }

PrimalDual Presolve::postsolve(ReducedPoint reduced, bool is_ray) const {
  const Lp& original = state_->original;
  Point point(original.local_rows(), original.local_columns(), is_ray);
  const auto spread = [](std::vector<double>& some, const std::vector<Index>& kept,
                         std::vector<double>& all) {
    for (std::size_t i = 0; i < kept.size(); ++i) all[kept[i]] = some[i];
    some = std::vector<double>();
  };
  spread(reduced.x, kept_columns(), point.x);
  spread(reduced.reduced_costs, kept_columns(), point.z);
  spread(reduced.y, kept_rows(), point.y);
  spread(reduced.activities, kept_rows(), point.activity);
  state_->trail.undo(point);
  // Only rounding is taken off here.
  for (Index j = 0; j < original.local_columns(); ++j) {
    point.x[j] = point.datum(bounds_of(original, j)).nearest(point.x[j]);
  }
  for (Index i = 0; i < original.local_rows(); ++i) {
    point.y[i] = sides_of(original, i).allowed(point.y[i]);
  }
  return {std::move(point.x), std::move(point.y)};
}

PrimalDual Presolve::reduce(const PrimalDual& original) const {
  PrimalDual point = original;
  point.y.resize(state_->original.local_rows());
  state_->trail.redo(point);
  PrimalDual result;
  for (const Index j : kept_columns()) result.x.push_back(point.x[j]);
  for (const Index i : kept_rows()) result.y.push_back(point.y[i]);
  return result;
}

}  // namespace aapdlp
