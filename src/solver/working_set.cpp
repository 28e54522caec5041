#include "solver/working_set.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace aapdlp {
namespace {

/// What is held back is measured in fixed-point residuals of the working set. It is released above
/// the first figure at a restart, above the second within an epoch, and above the third if it
/// grows.
constexpr double tolerated_at_restart = 0.3;
constexpr double tolerated_in_epoch = 0.7;
constexpr double tolerated_growing = 0.15;
constexpr double surprising = 1.5;

/// The first reviews come while the iterates are still gathering speed.
constexpr double first_caution = 3;
constexpr double least_caution = 0.6;
constexpr double caution_falls_by = 0.7;
constexpr double caution_rises_by = 2;
/// What is in the set must be this much safer to leave it, or it would keep coming and going.
constexpr double reluctance = 3.5;

/// A set with more than this share of the work is not worth its rebuilds: the model is taken whole.
constexpr double largest_set = 0.75;
/// A rebuild costs about this many iterations on the whole model, and this many on the new set.
constexpr double rebuild_on_whole = 3;
constexpr double rebuild_on_set = 22;
/// However long the solve, a smaller set must come below this share of the work.
constexpr double worth_shrinking = 0.78;

/// Between two reviews lie some iterations, and work of some more on the whole model.
constexpr double iterations_between_reviews = 20;
constexpr double work_between_reviews = 40;
/// However small a set is, an iteration on it has its overheads.
constexpr double least_work_fraction = 0.01;
/// Reviews that change nothing grow rarer, up to the first share of all iterations so far. The
/// spacing is never above the second.
constexpr double back_off = 1.3;
constexpr double quiet_share = 0.1;
constexpr double widest_share = 0.27;

Point products_at(const Problem& problem, const Point& point) {
  Point products(problem.layout());
  problem.multiply(point, products);
  return products;
}

/// The share of an iteration's work that a set keeps, if its rows and columns are independent.
double estimate_work(const Problem& problem, std::span<const Activity> set) {
  const auto count = [activity = set.data(), length = problem.lengths().data()](std::size_t i) {
    const Index taken = activity[i] != Activity::frozen ? 1 : 0;
    return std::array{static_cast<double>(taken), static_cast<double>(taken * length[i])};
  };
  const auto columns = sums_over(0, problem.layout().columns, count);
  const auto rows = sums_over(problem.layout().columns, set.size(), count);
  std::array sums{columns[0] + rows[0], columns[1], rows[1]};
  problem.comm().allreduce(sums, Reduce::sum);

  const auto work = [](double nonzeros, double lines) {
    return 1 + 2 * nonzeros + work_of_an_update * lines;
  };
  const auto nonzeros = static_cast<double>(problem.nonzeros());
  return work(sums[1] * sums[2] / std::max(nonzeros, 1.0), sums[0]) /
         work(nonzeros, static_cast<double>(problem.columns().total() + problem.rows().total()));
}

}  // namespace

WorkingSet::WorkingSet(const MethodContext& context, const Point& start)
    : context_(context),
      point_(context.maps.problem().layout()),
      safety_(products_at(context.maps.problem(), start)),
      margins_(safety_),
      active_(start.size(), Activity::moving),
      proposed_(active_),
      caution_(first_caution),
      last_review_(context.course.iterations) {
  point_.assign(start);
}

bool WorkingSet::review_due(bool at_restart) const {
  const auto waited = static_cast<double>(context_.course.iterations - last_review_);
  return waited >= (at_restart ? 0.5 : 1.5) * spacing_;
}

WorkingSet::Review WorkingSet::review(const Point& point, const Point* resting) {
  const Problem& problem = context_.maps.problem();
  context_.map().to_problem(point.all(), point_.all());
  Point& products = safety_;
  problem.multiply(point_, products);
  const Kkt kkt = evaluate_kkt(problem.box(), context_.yardstick, point_, products);
  const double held_back =
      margins_.measure(problem.box(), context_.course.steps(), active_, point_, products);
  if (resting != nullptr) {
    keep_moving(*resting);
  } else {
    margins_.start_epoch();
  }

  const double residual = context_.course.fixed_point_residual;
  const double surprise = held_back > 0 ? held_back / (surprising * residual) : 0;
  caution_ = std::max(least_caution,
                      caution_ * clip(std::sqrt(surprise), caution_falls_by, caution_rises_by));
  // Freezing may make the working set infeasible. Its residual then runs away with the primal
  // weight and dwarfs what is held back, so what keeps growing is released sooner.
  const bool growing = held_back_before_ > 0 && held_back > held_back_before_;
  held_back_before_ = held_back;
  const double usually = resting != nullptr ? tolerated_in_epoch : tolerated_at_restart;
  const double tolerated = growing ? tolerated_growing : usually;
  return {kkt, held_back, held_back > tolerated * residual, shrinking_pays(propose() / work_)};
}

void WorkingSet::keep_moving(const Point& resting) {
  Point safety(context_.map().layout());
  context_.map().from_problem(safety_.all(), safety.all());
  for_each_index(0, safety.size(), [safe = safety.data(), rests = resting.data()](std::size_t i) {
    const double measured = safe[i];
    safe[i] = rests[i] != 0 ? measured : -1;
  });
  context_.map().to_problem(safety.all(), safety_.all());
}

/// Returns the proposed set's share of the whole model's work.
double WorkingSet::propose() {
  const double to_join = caution_;
  const double to_stay = restricted_ ? reluctance * caution_ : caution_;
  for_each_index(0, proposed_.size(),
                 [=, proposed = proposed_.data(), active = active_.data(),
                  safety = safety_.data()](std::size_t i) {
                   const double least = active[i] == Activity::frozen ? to_join : to_stay;
                   const Activity at_rest =
                       safety[i] < least ? Activity::watched : Activity::frozen;
                   proposed[i] = safety[i] < 0 ? Activity::moving : at_rest;
                 });
  const double work = estimate_work(context_.maps.problem(), proposed_);
  if (work <= largest_set) return work;
  std::ranges::fill(proposed_, Activity::moving);
  return 1;
}

/// A set is expected to serve for as long again as the solve has taken.
bool WorkingSet::shrinking_pays(double share_of_work) const {
  const double saved = (1 - share_of_work) * static_cast<double>(context_.course.iterations);
  return share_of_work < worth_shrinking &&
         saved > rebuild_on_whole / context_.maps.work_fraction() + rebuild_on_set * share_of_work;
}

void WorkingSet::adopt() {
  active_ = proposed_;
  held_back_before_ = 0;
  const auto may_be_left_out = [](Activity activity) { return activity != Activity::moving; };
  restricted_ = context_.maps.problem().comm().any(std::ranges::any_of(active_, may_be_left_out));
  rebuild_map();
}

void WorkingSet::rebuild_map() {
  work_ = restricted_ ? estimate_work(context_.maps.problem(), active_) : 1;
  const Restriction restriction{active_, point_};
  context_.maps.rebuild(restricted_ ? &restriction : nullptr);
}

void WorkingSet::schedule(const Review& review, bool adopted) {
  const Course& course = context_.course;
  const auto so_far = static_cast<double>(course.iterations);
  const double usual =
      iterations_between_reviews +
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
  margins_.exchange_state(archive, group, layout);
  if (archive.loading() && restricted_) rebuild_map();
}

}  // namespace aapdlp
