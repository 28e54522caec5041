#pragma once

#include <gtest/gtest.h>

#include "api/option_table.h"
#include "solver/methods/method.h"
#include "solver/scaling/scaling.h"
#include "support/lps.h"
#include "support/scratch.h"

namespace aapdlp::test {

/// A scaled Problem and its map, set up as the loop sets them up, for tests of what lies below it.
struct Rig {
  Rig(const Lp& whole, const Options& options, std::string_view overrides = "",
      bool takes_variable_bounds = false)
      : settings(settings_of(options)),
        tuning(tuning_with(overrides)),
        problem(world(), slice_of(world(), whole)),
        norms(norms_of(problem.vectors())),
        model(std::make_unique<MapFactory>(
                  problem,
                  KernelSettings{
                      settings.kernels,
                      settings.shared_memory,
                      {settings.partition, false, settings.min_work_per_rank},
                      tuning.blocks,
                      takes_variable_bounds ? std::optional(tuning.variable_bounds) : std::nullopt},
                  clock),
              settings, tuning, state) {
    scale(problem, settings, [] {});
    model.reset();
    state.primal_weight = settings.primal_weight;
    state.step = choose_step(problem, maps.map(), settings, [] {});
  }

  /// At the projection of zero.
  std::unique_ptr<Method> method() {
    Point start(problem.layout());
    project(problem.vectors(), start);
    return make_method({settings, tuning, norms, model, state}, start);
  }

  /// x and then y, whole.
  [[nodiscard]] std::vector<double> whole(std::span<const double> values) const {
    std::vector<double> all = joined(world(), values.first(problem.layout().columns));
    const std::vector<double> y = joined(world(), values.subspan(problem.layout().columns));
    all.insert(all.end(), y.begin(), y.end());
    return all;
  }

  [[nodiscard]] Point point_of(const std::vector<double>& whole) const {
    Point point(problem.layout());
    std::copy_n(whole.begin() + problem.columns().first(), point.x().size(), point.x().begin());
    std::copy_n(whole.begin() + problem.columns().total() + problem.rows().first(),
                point.y().size(), point.y().begin());
    return point;
  }

  PetscSession session{MPI_COMM_WORLD};
  Settings settings;
  Tuning tuning;
  Problem problem;
  LpNorms norms;
  Goal goal{{tuning.prescreen, settings.tol}};
  StageClock clock;
  IterationState state;
  ActiveModel model;
  MapFactory& maps = model.maps();
};

inline double largest_difference(const std::vector<double>& a, const std::vector<double>& b) {
  double largest = a.size() == b.size() ? 0 : infinity;
  for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i) {
    const double difference = std::abs(a[i] - b[i]) / (1 + std::abs(b[i]));
    largest = std::isnan(difference) ? infinity : std::max(largest, difference);
  }
  return largest;
}

}  // namespace aapdlp::test
