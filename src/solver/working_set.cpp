#include "solver/working_set.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace aapdlp {
namespace {

/// Movement is the larger of a fading maximum of the changes between reviews, and a share of the
/// change over the epoch.
constexpr float fade = 0.8F;
constexpr float share_of_epoch = 0.3F;

/// What is held back is measured in fixed-point residuals of the working set. It must be released
/// above the first figure, and is a surprise above the second.
constexpr double tolerated = 0.3;
constexpr double surprising = 2;

/// The first reviews come while the iterates are still gathering speed.
constexpr double first_caution = 3;
constexpr double least_caution = 0.5;
constexpr double caution_falls_by = 0.6;
constexpr double caution_rises_by = 3;

/// A smaller set is worth a rebuild below this share of the work.
constexpr double worth_shrinking = 0.7;
/// The work between two reviews, in iterations on the whole model; a review costs about 5.
constexpr double work_between_reviews = 40;
/// However small a set is, an iteration on it has its overheads.
constexpr double least_work_fraction = 0.01;
/// Reviews that change nothing grow rarer, up to the first share of all iterations so far. No two
/// are further apart than the second.
constexpr double back_off = 1.3;
constexpr double quiet_share = 0.1;
constexpr double widest_share = 0.3;

}  // namespace

WorkingSet::WorkingSet(const MethodContext& context, const Point& start)
    : context_(context),
      point_(context.maps.problem().layout()),
      products_(context.maps.problem().layout()),
      active_(start.size(), 1),
      proposed_(start.size(), 1),
      movement_(start.size(), 0),
      caution_(first_caution),
      last_review_(context.course.iterations) {
  point_.assign(start);
  context.maps.problem().multiply(point_, products_);
  at_last_review_.assign(products_.all().begin(), products_.all().end());
  at_epoch_start_ = at_last_review_;
}

bool WorkingSet::review_due(bool at_restart) const {
  const auto waited = static_cast<double>(context_.course.iterations - last_review_);
  return waited >= (at_restart ? spacing_ / 2 : spacing_);
}

WorkingSet::Review WorkingSet::review(const Point& point, const Point* resting) {
  const Problem& problem = context_.maps.problem();
  if (resting != nullptr) {
    products_.fill(1);
    context_.map().to_problem(resting->all(), products_.all());
    std::ranges::transform(products_.all(), proposed_.begin(),
                           [](double rests) { return rests == 0; });
  } else {
    std::ranges::fill(proposed_, 0);
  }
  context_.map().to_problem(point.all(), point_.all());
  problem.multiply(point_, products_);
  const Kkt kkt = evaluate_kkt(problem.box(), context_.yardstick, point_, products_);

  const double held_back = measure_safety(resting == nullptr);
  const double residual = context_.course.fixed_point_residual;
  const double surprise = held_back > 0 ? held_back / (surprising * residual) : 0;
  caution_ = std::max(least_caution,
                      caution_ * clip(std::sqrt(surprise), caution_falls_by, caution_rises_by));
  // Freezing may make the working set infeasible. Its residual then runs away with the primal
  // weight and dwarfs what is held back, so what keeps growing is released however small it looks.
  const bool growing = held_back_before_ > 0 && held_back > held_back_before_;
  held_back_before_ = held_back;
  return {kkt, held_back, growing || held_back > tolerated * residual, propose() < worth_shrinking};
}

/// Replaces each product by the ratio of its margin to its movement, and returns what is held back.
double WorkingSet::measure_safety(bool at_restart) {
  const Box& box = context_.maps.problem().box();
  const Steps steps = context_.course.steps();
  const std::size_t columns = box.layout.columns;
  const std::size_t size = box.layout.size();
#pragma omp simd
  for (std::size_t i = 0; i < size; ++i) {
    const auto product = static_cast<float>(products_[i]);
    movement_[i] = std::max(fade * movement_[i], std::abs(product - at_last_review_[i]));
    at_last_review_[i] = product;
  }
  const auto movement = [&](std::size_t i) {
    return std::max(movement_[i],
                    share_of_epoch * std::abs(at_last_review_[i] - at_epoch_start_[i]));
  };
  // What has never moved is safe even on the very edge.
  const auto safety = [](double margin, double moved) {
    return moved > 0 ? margin / moved : std::copysign(infinity, margin + 0.0);
  };

  double held_back = 0;
  for (std::size_t j = 0; j < columns; ++j) {
    const double x = point_[j];
    const double gradient = box.cost[j] - products_[j];
    const double above = x == box.lower[j] ? gradient : -infinity;
    const double below = x == box.upper[j] ? -gradient : -infinity;
    const double margin = box.lower[j] == box.upper[j] ? infinity : std::max(above, below);
    if (active_[j] == 0 && margin < 0) {
      const double step = steps.primal * box.weight[j];
      const double move = std::min(-step * margin, box.upper[j] - box.lower[j]);
      held_back += move * move / step;
    }
    products_[j] = safety(margin, movement(j));
  }
  for (std::size_t i = columns; i < size; ++i) {
    const double slack = std::min(products_[i] - box.lower[i], box.upper[i] - products_[i]);
    if (active_[i] == 0 && slack < 0) held_back += slack * slack * steps.dual * box.weight[i];
    products_[i] = safety(point_[i] == 0 ? slack : -infinity, movement(i));
  }
  if (at_restart) at_epoch_start_ = at_last_review_;
  return std::sqrt(box.layout.comm.reduced(held_back, Reduce::sum));
}

/// Returns the work of an iteration on the proposed set, over that on the current one.
double WorkingSet::propose() {
  const Problem& problem = context_.maps.problem();
  // Lines, entries of the columns and entries of the rows: now, and then as proposed.
  std::array<std::int64_t, 6> counts{};
  const auto count = [&](const Matrix& matrix, std::size_t first, std::size_t side) {
    std::array<std::int64_t, 4> sums{};
    for (Index line = 0; line < matrix.local_rows(); ++line) {
      const std::size_t i = first + line;
      const std::int64_t now = active_[i];
      const std::int64_t then = proposed_[i] | (products_[i] >= caution_ ? 0 : 1);
      const std::int64_t length = matrix.length(line);
      sums = {sums[0] + now, sums[1] + now * length, sums[2] + then, sums[3] + then * length};
      proposed_[i] = static_cast<std::uint8_t>(then);
    }
    counts[0] += sums[0];
    counts[1 + side] = sums[1];
    counts[3] += sums[2];
    counts[4 + side] = sums[3];
  };
  count(problem.k_transposed(), 0, 0);
  count(problem.k(), problem.layout().columns, 1);
  problem.comm().allreduce(counts, Reduce::sum);
  // As if the active rows and the active columns were independent.
  const auto work = [&](std::size_t at) {
    const double nonzeros = static_cast<double>(counts[at + 1]) *
                            static_cast<double>(counts[at + 2]) /
                            static_cast<double>(std::max<std::int64_t>(problem.nonzeros(), 1));
    return 1 + 2 * nonzeros + static_cast<double>(work_of_an_update * counts[at]);
  };
  return work(3) / work(0);
}

void WorkingSet::adopt() {
  active_ = proposed_;
  held_back_before_ = 0;
  restricted_ = context_.maps.problem().comm().any(std::ranges::find(active_, 0) != active_.end());
  rebuild_map();
}

void WorkingSet::rebuild_map() {
  const Restriction restriction{active_, point_};
  context_.maps.rebuild(restricted_ ? &restriction : nullptr);
}

void WorkingSet::schedule(const Review& review, bool adopted) {
  const Course& course = context_.course;
  const auto so_far = static_cast<double>(course.iterations);
  const double usual =
      work_between_reviews / std::max(context_.maps.work_fraction(), least_work_fraction);
  if (review.held_back > surprising * course.fixed_point_residual) {
    spacing_ = std::max(spacing_ / 2, usual / 4);
  } else if (adopted) {
    spacing_ = clip(2 * spacing_, usual / 4, usual);
  } else {
    spacing_ = std::max(usual, std::min(back_off * spacing_, quiet_share * so_far));
  }
  spacing_ = std::min(spacing_, widest_share * so_far);
  last_review_ = course.iterations;
}

void WorkingSet::exchange_state(Archive& archive) {
  const Layout& layout = context_.maps.problem().layout();
  const std::string group = "state/working_set/";
  exchange_flag(archive, group + "restricted", restricted_);
  archive.value(group + "caution", caution_);
  archive.value(group + "held_back", held_back_before_);
  archive.value(group + "last_review", last_review_);
  archive.value(group + "spacing", spacing_);
  exchange_whole(archive, group + "point", layout, point_.all());
  exchange_converted(archive, group + "active", layout, active_);
  exchange_converted(archive, group + "products_at_last_review", layout, at_last_review_);
  exchange_converted(archive, group + "products_at_epoch_start", layout, at_epoch_start_);
  exchange_converted(archive, group + "movement", layout, movement_);
  if (archive.loading() && restricted_) rebuild_map();
}

}  // namespace aapdlp
