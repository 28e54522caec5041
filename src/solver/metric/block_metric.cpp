#include "solver/metric/block_metric.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "kernels/coupled_rows.h"
#include "solver/metric/diagonal_steps.h"

namespace aapdlp {

BlockMetric::BlockMetric(const MapFactory& maps, const Tuning& tuning, Displacements learnt)
    : maps_(maps),
      coupled_(*maps.map().coupled_rows()),
      tuning_(tuning),
      of_point_(maps, std::move(learnt.of_point)),
      of_products_(maps, std::move(learnt.of_products)),
      factors_(scaling_factors(maps.map())) {
  std::copy_n(of_products_.data() + coupled_.first_slack_row(), coupled_.slacks(),
              of_point_.data() + coupled_.first_slack());
}

std::string BlockMetric::description() const {
  const JoinedBlocks& factors = coupled_.factors();
  std::array sizes{factors.local().blocks(), factors.fill(), factors.interface_rows()};
  maps_.problem().comm().allreduce(sizes, Reduce::sum);
  const auto [blocks, fill, shared] = sizes;
  const auto nonzeros = static_cast<double>(std::max<std::int64_t>(maps_.problem().nonzeros(), 1));
  return fmt::format("Block preconditioner: {} block{}{}, with {:.2g} factor entries a nonzero",
                     blocks, blocks == 1 ? "" : "s",
                     shared > 0 ? fmt::format(" joined at {} rows", shared) : "",
                     static_cast<double>(fill) / nonzeros);
}

double BlockMetric::work_of_iteration() const {
  return tuning_.metric_choice.cost_of_sweeps * static_cast<double>(maps_.work()) +
         work_of_factors_;
}

// A block's duals may move far together, so y is measured by the move of K'y. A few entries may
// move very far, so the unit is the squared mean of the roots.
void BlockMetric::observe(const Point& from, const Point& to, ScratchVectors& scratch) {
  const Layout& layout = maps_.map().layout();
  auto& [moves, products] = scratch;
  for_each_index(0, layout.size(),
                 [move = moves.data(), a = from.data(), b = to.data()](std::size_t i) {
                   move[i] = b[i] - a[i];
                 });
  maps_.map().multiply(moves, products);
  const auto product_size = [factor = factors_.data(), product = products.data()](std::size_t j) {
    return std::abs(product[j]) * factor[j];
  };
  const auto sum_of_roots = [&](auto size_of) {
    return sum_and_count(0, layout.columns, [=](std::size_t j) { return std::sqrt(size_of(j)); });
  };
  const auto roots = inverse_means(layout.comm, sum_of_roots(scaled_distance(from, to, factors_)),
                                   sum_of_roots(product_size));
  const MetricTuning::Estimate& rule = tuning().estimate;
  const auto move = scaled_move(from, to, factors_);
  const double per_y = roots[1] * roots[1];
  of_point_.blend(0, layout.columns, rule, roots[0] * roots[0], move);
  of_point_.blend(layout.columns, layout.size(), rule, per_y, move);
  of_products_.blend(0, layout.columns, rule, per_y, [=](std::size_t j, double per_unit) {
    return static_cast<float>(product_size(j) * per_unit);
  });
  std::copy_n(of_point_.data() + coupled_.first_slack(), coupled_.slacks(),
              of_products_.data() + coupled_.first_slack_row());
}

bool BlockMetric::refit(ScratchVectors& scratch, double most_work) {
  const LoggedEvent event(Event::preconditioner, 5 * static_cast<double>(factors_.size()));
  PdhgMap& map = maps_.map();
  auto& [moves, denominators] = scratch;
  expect_moves(map, of_point_, factors_, moves, denominators);
  const double least =
      maps_.nonzero_fraction() < 1 ? tuning_.regularisation_if_frozen : tuning_.regularisation;
  for_each_index(coupled_.begin(), coupled_.end(),
                 [least, denominator = denominators.data(), factor = factors_.data()](
                     std::size_t i) { denominator[i] += least / factor[i]; });
  const Tuning::MetricChoice& cost = tuning_.metric_choice;
  FactorWork work{.most_updates = most_work / cost.work_of_update / maps_.parts()};
  const bool is_factorised =
      coupled_.fit(moves, {of_products_.data(), factors_.data()}, denominators, work);
  set_diagonal_steps(map, factors_, moves, denominators, tuning().least_denominator);
  work_of_factors_ = map.layout().comm.reduced(
      cost.work_of_entry * static_cast<double>(coupled_.factors().fill()) +
          cost.work_of_update * work.updates / cost.typical_epoch,
      Reduce::sum);
  return is_factorised;
}

Displacements BlockMetric::displacements() const {
  return {of_point_.whole(), of_products_.whole()};
}

double BlockMetric::weigh_move(Steps steps, const Point& move, Point& products,
                               Point& weighted) const {
  const LpVectors& vectors = maps_.map().vectors();
  const Layout& layout = vectors.layout;
  maps_.map().multiply(move, weighted);
  const auto diagonally = [&](std::size_t begin, std::size_t end) {
    return weigh_diagonally(vectors, begin, end, steps, move, products, weighted);
  };
  double mine = diagonally(0, layout.columns);
  // The coupled rows' step solved M g_y = sigma (b - A (x' + g_x)), which gives M g_y for nothing.
  mine += sums_over(coupled_.begin(), coupled_.end(),
                    [g = move.data(), product = products.data(), pg = weighted.data(),
                     target = vectors.lower.data()](std::size_t i) {
                      product[i] -= pg[i];
                      pg[i] = target[i] - product[i];
                      return std::array{g[i] * pg[i]};
                    })[0];
  mine += diagonally(layout.columns, coupled_.begin()) + diagonally(coupled_.end(), layout.size());
  return layout.comm.reduced(mine, Reduce::sum);
}

SquaredLengths BlockMetric::squared_distance(const Point& a, const Point& b) const {
  SquaredLengths squares = aapdlp::squared_distance(maps_.map().vectors(), a, b);
  squares.y += maps_.problem().comm().reduced(coupled_.off_diagonal_square(a, b), Reduce::sum);
  return squares;
}

void BlockMetric::import_point(const Point& whole, Point& mine) const {
  PdhgMap& map = maps_.map();
  map.from_problem(whole.all(), mine.all());
  Point products(map.layout(), Unset{});
  map.multiply(mine, products);
  coupled_.choose_slacks(mine, products);
}

void BlockMetric::export_point(const Point& mine, Point& whole) const {
  Point complementary(maps_.map().layout(), Unset{});
  complementary.assign(mine);
  coupled_.make_complementary(complementary);
  maps_.map().to_problem(complementary.all(), whole.all());
}

// Each slack is stored in the place of its row, as NAME/slack.
void BlockMetric::serialise(Archive& archive, const std::string& name,
                            std::span<double> values) const {
  serialise_mapped(archive, name, maps_, values);
  const Layout& layout = maps_.problem().layout();
  std::vector<double> whole(layout.size());
  std::vector<double> on_rows(values.size());
  const std::span<double> slacks = values.subspan(coupled_.first_slack(), coupled_.slacks());
  const std::span<double> rows(on_rows.data() + coupled_.first_slack_row(), slacks.size());
  if (!archive.loading()) {
    std::ranges::copy(slacks, rows.begin());
    maps_.map().to_problem(on_rows, whole);
  }
  archive.slices(name + "/slack", std::span(whole).subspan(layout.columns));
  if (!archive.loading()) return;
  maps_.map().from_problem(whole, on_rows);
  std::ranges::copy(rows, slacks.begin());
}

}  // namespace aapdlp
