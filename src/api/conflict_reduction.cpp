#include "api/conflict_reduction.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "aapdlp/error.h"
#include "api/conflict/elastic.h"
#include "api/conflict/purification.h"
#include "api/conflict/submodel.h"
#include "api/option_table.h"
#include "model/distribute.h"
#include "parallel/expects.h"

namespace aapdlp {
namespace {

// Work is counted in nonzeros that an iteration visits.
constexpr double fixed_budget = 1e8;
constexpr double share_of_the_solve = 0.1;
constexpr double work_of_any_iteration = 1000;
/// What setting up a solve, and what testing a ray, is worth in iterations.
constexpr double iterations_to_set_up = 100;
constexpr double iterations_to_test = 10;
/// No solve is started with a budget of fewer.
constexpr double least_iterations = 4 * iterations_to_set_up;

/// A conflict of this many rows is listed in full, so no solve is spent on it.
constexpr std::int64_t short_enough = LargestEntries::capacity;
/// Rank 0 purifies a conflict of up to this many rows and nonzeros.
constexpr std::int64_t most_gathered = 200'000;
/// No poll can end an elimination, so this keeps it to a fraction of a second.
constexpr std::int64_t most_work_at_once = 200'000'000;

constexpr double elastic_tolerance = 1e-6;
/// Duals under this share of the largest are at first taken for noise.
constexpr double dual_noise = 1e-4;
constexpr double share_of_a_true_ray = 0.01;
/// The weights of a conflict's rows are multiplied by this, to steer the next solve to another.
constexpr double weight_penalty = 2;
/// Each kind of search ends after this many tries that shorten nothing.
constexpr int most_vain_tries = 3;

double work_of_an_iteration(const Shape& shape) {
  return work_of_any_iteration + shape.nonzeros.total +
         work_of_an_update * static_cast<double>(shape.rows.total + shape.columns.total);
}

std::vector<Index> support_of(std::span<const double> values) {
  std::vector<Index> support;
  for (Index i = 0; i < std::ssize(values); ++i) {
    if (values[i] != 0) support.push_back(i);
  }
  return support;
}

std::int64_t support_size(const Comm& comm, std::span<const double> values) {
  return comm.extent(values.size() - std::ranges::count(values, 0.0)).total;
}

/// The user's options are for their own model. Only those about the machine carry over.
Settings elastic_settings(const Settings& users) {
  Settings settings = settings_of(Options().set("termination", "norms"));
  settings.tol = elastic_tolerance;
  settings.kernels = users.kernels;
  settings.partition = users.partition;
  settings.shared_memory = users.shared_memory;
  settings.min_work_per_rank = users.min_work_per_rank;
  return settings;
}

/// Purifies the ray of the verdict. While the conflict is long, it then looks for others: within
/// that ray, and by solving elastic models. Every call is collective.
class ConflictSearch {
 public:
  /// `lp` has the constraints of `model`, in any split. Rays are split as it is.
  ConflictSearch(const LinearModel& model, const Lp& lp, const Settings& settings, Monitor& monitor,
                 std::int64_t iterations)
      : comm_(model.comm()),
        model_(model),
        lp_(lp),
        settings_(settings),
        monitor_(monitor),
        test_(model, Status::primal_infeasible, settings.infeasibility_tol),
        shape_(shape_of(comm_, lp)),
        iteration_work_(work_of_an_iteration(shape_)),
        budget_(settings.conflict_effort *
                (fixed_budget + share_of_the_solve * iterations * iteration_work_)) {}

  Conflict reduce(Ray& ray) {
    best_ = counted(ray);
    conflict_.first_row_count = best_.rows;
    try {
      search();
    } catch (const Error& error) {  // the verdict stands without it
      monitor_.say(Severity::warning,
                   std::string("the conflict could not be shortened further: ") + error.what());
    }
    ray = std::move(best_.ray);
    conflict_.irreducible = best_.irreducible;
    conflict_.out_of_budget &= !(best_.irreducible && best_.rows <= short_enough);
    return conflict_;
  }

 private:
  struct Candidate {
    Ray ray{Status::primal_infeasible, {}};
    std::int64_t rows = 0;
    bool irreducible = false;
  };

  void search() {
    const std::vector<double> first = best_.ray.values;
    if (may_go_on(0)) keep_if_better(purified(first, budget_ / 4));
    if (best_.rows <= short_enough) return;
    weights_ = row_norms(comm_, lp_);
    std::ranges::replace(weights_, 0.0, 1.0);
    search_by_deletion(first);
    search_by_solving(support_of(first));
  }

  /// A row with a slight multiplier adds nothing to an l1 norm, but counts as much as any to a
  /// reader. So this purifies the first ray again, without the slightest rows of the best one.
  void search_by_deletion(const std::vector<double>& first) {
    double tried = 0;
    for (int in_vain = 0; in_vain < most_vain_tries && best_.rows > short_enough &&
                          best_.rows < conflict_.first_row_count && may_go_on(0);) {
      const auto size_of = [&](std::size_t i) {
        return weights_[i] * std::abs(best_.ray.values[i]);
      };
      double least = infinity;
      for (std::size_t i = 0; i < first.size(); ++i) {
        if (size_of(i) > tried) least = std::min(least, size_of(i));
      }
      least = comm_.reduced(least, Reduce::min);
      if (least == infinity) return;
      std::vector<double> rest = first;
      for (std::size_t i = 0; i < rest.size(); ++i) {
        if (size_of(i) == least) rest[i] = 0;
      }
      const bool has_helped = keep_if_better(purified(rest, budget_ / 8));
      tried = has_helped ? 0 : least;
      in_vain += has_helped ? 0 : 1;
    }
  }

  void search_by_solving(const std::vector<Index>& first_rows) {
    if (best_.rows <= short_enough) return;
    std::vector<Index> all_rows(lp_.local_rows());
    std::iota(all_rows.begin(), all_rows.end(), 0);
    // The rows of the first ray are cheaper to search, unless they are most of the model or are
    // known to hold no other conflict.
    const bool hold_no_other = best_.irreducible && best_.rows == conflict_.first_row_count;
    if (!hold_no_other && 2 * conflict_.first_row_count < shape_.rows.total)
      shortened_by_solving(first_rows);
    for (int in_vain = 0; in_vain < most_vain_tries && best_.rows > short_enough;) {
      if (!shortened_by_solving(all_rows)) ++in_vain;
    }
  }

  /// Tries the conflict that the elastic model of these rows leads to.
  bool shortened_by_solving(const std::vector<Index>& rows) {
    const std::optional<std::vector<double>> duals = elastic_duals(rows);
    if (!duals) return false;
    const double largest = largest_weighted(*duals);
    const std::vector<double> main_duals = without_noise(*duals, dual_noise * largest);
    std::optional<Candidate> found = made_exact(main_duals);
    if (!found) {
      // The small duals are wrong or missing. Some of a true ray gives them room to be put right.
      const double multiple = share_of_a_true_ray * largest / largest_weighted(best_.ray.values);
      std::vector<double> mixed = without_noise(*duals, elastic_tolerance * largest);
      for (std::size_t i = 0; i < mixed.size(); ++i) mixed[i] += multiple * best_.ray.values[i];
      found = made_exact(mixed);
    }
    for (const Index row : support_of(main_duals)) weights_[row] *= weight_penalty;
    return keep_if_better(std::move(found));
  }

  std::optional<Candidate> made_exact(const std::vector<double>& ray) {
    if (!may_go_on(0)) return std::nullopt;
    std::optional<Candidate> found = purified(ray, budget_ / 2);
    return found ? std::move(found) : certified(ray);
  }

  [[nodiscard]] double largest_weighted(const std::vector<double>& ray) const {
    double largest = 0;
    for (std::size_t i = 0; i < ray.size(); ++i)
      largest = std::max(largest, weights_[i] * std::abs(ray[i]));
    return comm_.reduced(largest, Reduce::max);
  }

  [[nodiscard]] std::vector<double> without_noise(std::vector<double> ray, double level) const {
    for (std::size_t i = 0; i < ray.size(); ++i) {
      if (!(weights_[i] * std::abs(ray[i]) > level)) ray[i] = 0;
    }
    return ray;
  }

  /// By row of the model. They may be far from exact, as the solve gets half of what is left.
  std::optional<std::vector<double>> elastic_duals(const std::vector<Index>& rows) {
    // The model is not even built unless its solve could get somewhere.
    const double share = static_cast<double>(comm_.extent(rows.size()).total) / shape_.rows.total;
    if (!may_go_on((iterations_to_test + share * least_iterations) * iteration_work_))
      return std::nullopt;
    budget_ -= iterations_to_test * iteration_work_;
    ElasticModel elastic = elastic_model(comm_, lp_, rows, weights_, 1 / least_elasticity());
    const double work = work_of_an_iteration(shape_of(comm_, elastic.lp));
    if (!may_go_on(least_iterations * work)) return std::nullopt;
    Settings settings = elastic_settings(settings_);
    settings.iteration_limit = static_cast<std::int64_t>(budget_ / 2 / work - iterations_to_set_up);
    if (conflict_.solves++ == 0) {
      monitor_.say(Severity::info, fmt::format("The model is infeasible; looking for a conflict "
                                               "of fewer than {} rows",
                                               best_.rows));
    }

    Callbacks callbacks;
    callbacks.stop_requested = [&] { return monitor_.wants_to_stop(); };
    Monitor monitor(comm_, callbacks);
    monitor.set_time_limit(infinity);
    const auto take = [&] { return std::move(elastic.lp); };
    Solver solver({comm_, elastic.lp, take, PresolveKind::none}, settings, monitor);
    std::optional<Outcome> outcome = solver.start({});
    if (!outcome) {
      outcome = solver.run({.checked = [](const Kkt&, const WorstErrors&) {}, .paused = [] {}});
      solver.finish(*outcome);
    }
    conflict_.iterations += solver.state().iterations;
    conflict_.out_of_budget |= outcome->status == Status::iteration_limit;
    budget_ -= (iterations_to_set_up + solver.state().iterations) * work;
    if (!outcome->answer) return std::nullopt;

    const std::span<const double> y = outcome->answer->point.y();
    const std::vector<double> of_sides =
        resplit(comm_, std::vector(y.begin(), y.end()), elastic.origin.size());
    std::vector<double> duals(lp_.local_rows());
    for (std::size_t i = 0; i < of_sides.size(); ++i) duals[elastic.origin[i]] += of_sides[i];
    return duals;
  }

  /// What the best ray shows t to be at least. In that unit the elastic objective is near 1, so
  /// its tolerance is a relative one however slight the contradiction is.
  double least_elasticity() {
    double norm = 0;
    for (std::size_t i = 0; i < weights_.size(); ++i)
      norm += weights_[i] * std::abs(best_.ray.values[i]);
    const double least = test_.measure(best_.ray).value / comm_.reduced(norm, Reduce::sum);
    return least > 0 && std::isnormal(least) ? least : 1;
  }

  /// As far as `allowance` goes. Nothing if the ray is too long to gather, or no certificate after.
  std::optional<Candidate> purified(const std::vector<double>& ray, double allowance) {
    using State = Purification::State;
    const std::vector<Index> rows = support_of(ray);
    const Lp part = submodel(comm_, lp_, rows);
    if (comm_.extent(rows.size() + part.local_nonzeros()).total > most_gathered)
      return std::nullopt;
    std::vector<double> values;
    values.reserve(rows.size());
    for (const Index row : rows) values.push_back(ray[row]);
    values = gather_to_root(comm_, values);
    const Lp whole = gather_to_root(comm_, part);
    std::optional<Purification> purification;
    comm_.on_root([&] { purification.emplace(whole, values); });

    struct {
      State state = State::going_on;
      std::int64_t work_left = 0;
      std::int64_t members = 0;
    } news{.work_left = static_cast<std::int64_t>(std::min(allowance, 1e18))};
    const std::int64_t work_allowed = news.work_left;
    while (news.state == State::going_on && !monitor_.poll()) {
      comm_.on_root([&] {
        const std::int64_t held_back = std::max(news.work_left - most_work_at_once, {});
        std::int64_t for_this_step = news.work_left - held_back;
        const State state = purification->step(for_this_step);
        news = {state, held_back + for_this_step, purification->member_count()};
      });
      comm_.broadcast(news);
    }
    budget_ -= work_allowed - news.work_left;
    conflict_.out_of_budget |= news.state == State::too_costly && news.work_left <= 0;

    comm_.on_root([&] { values = purification->ray(); });
    values = resplit(comm_, values, rows.size());
    std::vector<double> by_row(ray.size());
    for (std::size_t i = 0; i < rows.size(); ++i) by_row[rows[i]] = values[i];
    std::optional<Candidate> found = certified(std::move(by_row));
    // What is reported must be what was shown, and the test drops what it takes for noise.
    if (found && news.state == State::irreducible)
      found->irreducible = found->rows + bounds_in_exact(found->ray) == news.members;
    return found;
  }

  std::optional<Candidate> certified(std::vector<double> values) {
    budget_ -= iterations_to_test * iteration_work_;
    const std::optional<Ray> ray = test_.certify({Status::primal_infeasible, std::move(values)});
    return ray ? std::optional(counted(*ray)) : std::nullopt;
  }

  [[nodiscard]] Candidate counted(const Ray& ray) const {
    return {{ray.proves, resplit(comm_, ray.values, lp_.row_lower.size())},
            support_size(comm_, ray.values)};
  }

  [[nodiscard]] std::int64_t bounds_in_exact(const Ray& ray) const {
    return support_size(comm_,
                        RayTest(model_, ray.proves, exact_ray_tolerance).bound_multipliers(ray));
  }

  /// Returns whether the conflict has become shorter.
  bool keep_if_better(std::optional<Candidate> found) {
    if (!found || found->rows > best_.rows) return false;
    const bool is_shorter = found->rows < best_.rows;
    if (is_shorter || (found->irreducible && !best_.irreducible)) best_ = std::move(*found);
    return is_shorter;
  }

  /// Whether more than this much of the budget is left, and nothing asks for a stop.
  bool may_go_on(double work) {
    conflict_.out_of_budget |= budget_ <= work;
    return budget_ > work && !monitor_.poll();
  }

  Comm comm_;
  const LinearModel& model_;
  const Lp& lp_;
  const Settings& settings_;
  Monitor& monitor_;
  RayTest test_;
  Shape shape_;
  double iteration_work_;  // on the whole model
  double budget_;          // what is left of it
  std::vector<double> weights_;
  Candidate best_;
  Conflict conflict_;
};

}  // namespace

Conflict reduce_conflict(Ray& ray, const Solver& solver, const Lp& lp, const Settings& settings,
                         Monitor& monitor) {
  const auto stage = monitor.clock().enter(Stage::conflict);
  const LinearModel& model = solver.original();
  if (settings.conflict_effort == 0) {
    return {.out_of_budget = true, .first_row_count = support_size(model.comm(), ray.values)};
  }
  // A Problem may have taken the numbers out of `lp`. Any other model needs them where they are.
  std::optional<Lp> copy;
  if (const auto* problem = dynamic_cast<const Problem*>(&model)) copy = constraints_of(*problem);
  const Lp& constraints = copy ? *copy : lp;
  expects(shape_of(model.comm(), constraints).rows.total ==
              model.comm().extent(ray.values.size()).total,
          "the model still has its numbers");
  return ConflictSearch(model, constraints, settings, monitor, solver.state().iterations)
      .reduce(ray);
}

}  // namespace aapdlp
