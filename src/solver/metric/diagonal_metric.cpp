#include "solver/metric/diagonal_metric.h"

#include <utility>

#include "solver/metric/diagonal_steps.h"

namespace aapdlp {

DiagonalMetric::DiagonalMetric(const MapFactory& maps, const Tuning& tuning,
                               std::optional<Displacements> learnt)
    : maps_(maps), tuning_(tuning.diagonal_metric) {
  if (!learnt) return;
  estimate_.emplace(maps, std::move(learnt->of_point));
  factors_ = scaling_factors(maps.map());
}

std::string DiagonalMetric::description() const { return "Diagonal preconditioner"; }

double DiagonalMetric::work_of_iteration() const { return static_cast<double>(maps_.work()); }

void DiagonalMetric::observe(const Point& from, const Point& to, ScratchVectors& /*scratch*/) {
  if (!estimate_) return;
  const Layout& layout = maps_.map().layout();
  const auto distance = scaled_distance(from, to, factors_);
  const auto [per_x, per_y] = inverse_means(layout.comm, sum_and_count(0, layout.columns, distance),
                                            sum_and_count(layout.columns, layout.size(), distance));
  const auto move = scaled_move(from, to, factors_);
  estimate_->blend(0, layout.columns, tuning_.estimate, per_x, move);
  estimate_->blend(layout.columns, layout.size(), tuning_.estimate, per_y, move);
}

bool DiagonalMetric::refit(ScratchVectors& scratch, double /*most_work*/) {
  if (!estimate_) return true;
  const LoggedEvent event(Event::preconditioner, 5 * static_cast<double>(factors_.size()));
  auto& [moves, denominators] = scratch;
  expect_moves(maps_.map(), *estimate_, factors_, moves, denominators);
  set_diagonal_steps(maps_.map(), factors_, moves, denominators, tuning_.least_denominator);
  return true;
}

Displacements DiagonalMetric::displacements() const {
  return estimate_ ? Displacements{estimate_->whole()} : Displacements{};
}

double DiagonalMetric::weigh_move(Steps steps, const Point& move, Point& products,
                                  Point& weighted) const {
  const LpVectors& vectors = maps_.map().vectors();
  const Layout& layout = vectors.layout;
  maps_.map().multiply(move, weighted);
  const double mine =
      weigh_diagonally(vectors, 0, layout.columns, steps, move, products, weighted) +
      weigh_diagonally(vectors, layout.columns, layout.size(), steps, move, products, weighted);
  return layout.comm.reduced(mine, Reduce::sum);
}

SquaredLengths DiagonalMetric::squared_distance(const Point& a, const Point& b) const {
  return aapdlp::squared_distance(maps_.map().vectors(), a, b);
}

void DiagonalMetric::import_point(const Point& whole, Point& mine) const {
  maps_.map().from_problem(whole.all(), mine.all());
}

void DiagonalMetric::export_point(const Point& mine, Point& whole) const {
  maps_.map().to_problem(mine.all(), whole.all());
}

void DiagonalMetric::serialise(Archive& archive, const std::string& name,
                               std::span<double> values) const {
  serialise_mapped(archive, name, maps_, values);
}

}  // namespace aapdlp
