#include "solver/working_set.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

namespace aapdlp {
namespace {

/// What is held back is measured in fixed-point residuals of the working set. It is released above
/// the first figure at a restart, above the second within an epoch, and above the third if it
/// grows.
constexpr double tolerated_at_restart = 0.3;
constexpr double tolerated_in_epoch = 0.7;
constexpr double tolerated_growing = 0.15;
/// All three are cut by this factor at each review that finds more than half as much as the last.
constexpr double patience_falls_by = 0.5;
constexpr double surprising = 1.7;

/// The first reviews come while the iterates are still gathering speed.
constexpr double first_caution = 2.5;
constexpr double least_caution = 0.9;
constexpr double caution_falls_by = 0.7;
constexpr double caution_rises_by = 1.8;
/// What is in the set must be this much safer to leave it, or it would keep coming and going.
constexpr double reluctance = 3;

/// A set with more than this share of the work is not worth its rebuilds: the model is taken whole.
constexpr double largest_set = 0.7;
/// Lines at rest are passed over only while those that move have less than this share of the set's
/// work. Otherwise little is saved, and the delay can cost iterations.
constexpr double most_moving = 0.55;
/// A rebuild costs about this many iterations on the whole model, and this many on the new set.
constexpr double rebuild_on_whole = 3;
constexpr double rebuild_on_set = 22;
/// However long the solve, a smaller set must come below this share of the work.
constexpr double worth_shrinking = 0.78;

/// Between two reviews lie some iterations, and work of some more on the whole model.
constexpr double iterations_between_reviews = 15;
constexpr double work_between_reviews = 30;
/// However small a set is, an iteration on it has its overheads.
constexpr double least_work_fraction = 0.01;
/// Reviews that change nothing grow rarer, up to the first share of all iterations so far. The
/// spacing is never above the second.
constexpr double back_off = 1.3;
constexpr double quiet_share = 0.1;
constexpr double widest_share = 0.25;

/// By the map, which is still whole.
Point products_at(const MethodContext& context, const Point& point) {
  Point products(context.map().layout(), Unset{});
  context.map().multiply(point, products);
  Point whole(context.maps.problem().layout(), Unset{});
  context.map().to_problem(products.all(), whole.all());
  return whole;
}

/// Shares of the work of an iteration on the whole model.
struct Work {
  double of_set, of_moving;
};

/// As if rows and columns were chosen independently.
Work estimate_work(const Problem& problem, std::span<const Activity> set) {
  const auto count = [activity = set.data(), length = problem.lengths().data()](std::size_t begin,
                                                                                std::size_t end) {
    return with_widest_simd([=] {
      Index lines = 0;
      Index moving_lines = 0;
      std::int64_t entries = 0;
      std::int64_t moving_entries = 0;
      for (std::size_t i = begin; i < end; ++i) {
        const Index taken = activity[i] != Activity::frozen ? 1 : 0;
        const Index moves = activity[i] == Activity::moving ? 1 : 0;
        lines += taken;
        moving_lines += moves;
        entries += -taken & length[i];
        moving_entries += -moves & length[i];
      }
      return std::array<std::int64_t, 4>{lines, entries, moving_lines, moving_entries};
    });
  };
  const auto columns = count(0, problem.layout().columns);
  const auto rows = count(problem.layout().columns, set.size());
  std::array sums{columns[0] + rows[0], columns[1], rows[1],
                  columns[2] + rows[2], columns[3], rows[3]};
  problem.comm().allreduce(sums, Reduce::sum);

  const auto nonzeros = static_cast<double>(problem.nonzeros());
  const auto work = [&](double lines, double in_columns, double in_rows) {
    return 1 + 2 * in_columns * in_rows / std::max(nonzeros, 1.0) + work_of_an_update * lines;
  };
  const double whole = work(problem.columns().total() + problem.rows().total(), nonzeros, nonzeros);
  return {work(sums[0], sums[1], sums[2]) / whole, work(sums[3], sums[4], sums[5]) / whole};
}

}  // namespace

WorkingSet::WorkingSet(const MethodContext& context, const Point& start)
    : context_(context),
      margins_(products_at(context, start)),
      active_(context.maps.problem().layout().size(), Activity::moving),
      proposed_(active_),
      caution_(first_caution),
      last_review_(context.course.iterations) {}

Resting WorkingSet::resting() const {
  return moving_work_ < most_moving * work_ ? Resting::mostly_passed_over : Resting::updated;
}

bool WorkingSet::review_due(bool at_restart) const {
  const auto waited = static_cast<double>(context_.course.iterations - last_review_);
  return waited >= (at_restart ? 0.5 : 1.5) * spacing_;
}

WorkingSet::Review WorkingSet::review(const Point& point, const Point* products,
                                      const std::optional<Buffer<float>>& resting) {
  const Problem& problem = context_.maps.problem();
  if (!point_) point_.emplace(problem.layout(), Unset{});
  context_.map().to_problem(point.all(), point_->all());
  Point lines(problem.layout(), Unset{});  // their products, and then their safety
  if (products != nullptr) {
    context_.map().to_problem(products->all(), lines.all());
  } else {
    problem.multiply(*point_, lines);
  }
  const Kkt kkt = evaluate_kkt(problem.box(), context_.yardstick, *point_, lines);
  const double held_back =
      margins_.measure(problem.box(), context_.course.steps(), active_, *point_, lines);
  if (resting) {
    keep_moving(*resting, lines);
  } else {
    margins_.start_epoch();
  }

  const double residual = context_.course.fixed_point_residual;
  const double surprise = held_back > 0 ? held_back / (surprising * residual) : 0;
  caution_ = std::max(least_caution,
                      caution_ * clip(std::sqrt(surprise), caution_falls_by, caution_rises_by));
  const bool must_grow = must_release(held_back, !resting);
  return {kkt, held_back, must_grow, shrinking_pays(propose(lines) / work_)};
}

/// Freezing may make the working set infeasible. Its residual then runs away with the primal
/// weight and dwarfs what is held back. So what grows is released sooner, and what stays, in time.
bool WorkingSet::must_release(double held_back, bool at_restart) {
  const double before = std::exchange(held_back_before_, held_back);
  const double usually = at_restart ? tolerated_at_restart : tolerated_in_epoch;
  const double tolerated = before > 0 && held_back > before ? tolerated_growing : usually;
  const bool must = held_back > patience_ * tolerated * context_.course.fixed_point_residual;
  if (before > 0 && held_back > before / 2) patience_ *= patience_falls_by;
  return must;
}

void WorkingSet::keep_moving(std::span<const float> resting, Point& safety) const {
  std::vector<float> whole(safety.size(), 1);
  context_.map().to_problem(resting, whole);
  for_each_index(0, safety.size(), [safe = safety.data(), rests = whole.data()](std::size_t i) {
    const double measured = safe[i];
    safe[i] = rests[i] != 0 ? measured : -1;
  });
}

/// Returns the proposed set's share of the whole model's work.
double WorkingSet::propose(const Point& safeties) {
  const double to_join = caution_;
  const double to_stay = restricted_ ? reluctance * caution_ : caution_;
  for_each_index(0, proposed_.size(),
                 [=, proposed = proposed_.data(), active = active_.data(),
                  safety = safeties.data()](std::size_t i) {
                   const double least = active[i] == Activity::frozen ? to_join : to_stay;
                   const Activity at_rest =
                       safety[i] < least ? Activity::watched : Activity::frozen;
                   proposed[i] = safety[i] < 0 ? Activity::moving : at_rest;
                 });
  const auto [work, of_moving] = estimate_work(context_.maps.problem(), proposed_);
  moving_work_ = of_moving;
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
  patience_ = 1;
  const auto may_be_left_out = [](Activity activity) { return activity != Activity::moving; };
  restricted_ = context_.maps.problem().comm().any(std::ranges::any_of(active_, may_be_left_out));
  rebuild_map();
}

void WorkingSet::rebuild_map() {
  work_ = restricted_ ? estimate_work(context_.maps.problem(), active_).of_set : 1;
  const Restriction restriction{active_, *point_};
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
  // A checkpoint need not have these two.
  if (!archive.loading() || archive.has(group + "patience")) {
    archive.value(group + "patience", patience_);
    archive.value(group + "moving_work", moving_work_);
  }
  archive.value(group + "last_review", last_review_);
  archive.value(group + "spacing", spacing_);
  if (restricted_) {
    if (!point_) point_.emplace(layout);
    exchange_whole(archive, group + "point", layout, point_->all());
  }
  exchange_converted(archive, group + "active", layout, active_);
  margins_.exchange_state(archive, group, layout);
  if (archive.loading() && restricted_) rebuild_map();
}

}  // namespace aapdlp
