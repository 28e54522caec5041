#include "solver/halpern_method.h"

#include <algorithm>
#include <cmath>
#include <cstdio>

#include "solver/knob.h"
#include "solver/primal_weight.h"
#include "solver/restart_method.h"

namespace aapdlp {

HalpernMethod::Vectors::Vectors(const MethodContext& context)
    : z(context.map().layout()),
      anchor(context.map().layout()),
      products(context.map().layout()),
      latest(context.map().layout()) {
  if (context.settings.method == "aa-halpern") anderson.emplace(context);
}

HalpernMethod::HalpernMethod(const MethodContext& context, const Point& start)
    : context_(context), vectors_(context), last_review_(context.course.iterations) {
  if (context.settings.working_set) working_set_.emplace(context, start);
  context.map().from_problem(start.all(), vectors_->z.all());
  vectors_->anchor.assign(vectors_->z);
}

std::optional<Kkt> HalpernMethod::advance(std::int64_t budget) {
  Course& course = context_.course;
  Vectors& v = *vectors_;
  const auto trial_waits = [&] { return v.anderson && v.anderson->has_proposal(); };
  if (!trial_waits()) {
    const std::int64_t plain = std::min(budget, next_check_ - k_);
    context_.map().halpern(v.z, v.anchor, course.steps(), k_, plain);
    k_ += plain;
    course.iterations += plain;
    if (plain == budget) return std::nullopt;

    evaluate(v.z, k_ > 0);
    ++course.iterations;
    if (std::isnan(v.latest.residual)) return Kkt{.error = infinity};
    if (k_ == 0) first_residual_ = previous_residual_ = v.latest.residual;
    if (v.anderson) sample();
    if (trial_waits() && plain + 1 == budget) return std::nullopt;
  }
  return conclude_check();
}

/// `z` may be the latest move, which this overwrites.
void HalpernMethod::evaluate(const Point& z, bool with_kkt) {
  PdhgMap& map = context_.map();
  const Box& box = map.box();
  const Steps steps = context_.course.steps();
  Point& products = vectors_->products;
  auto& [image, move, metric_move, residual] = vectors_->latest;
  map.step(z, image, steps, {.products = &products});
  const std::size_t size = z.size();
#pragma omp simd
  for (std::size_t i = 0; i < size; ++i) move[i] = image[i] - z[i];
  map.multiply(move, metric_move);

  // The step multiplied y and x_next + dx, so the products of the move give those of the image.
  double squares = 0;
  double diagonal = 0;
  const auto finish = [&, &move = move, &metric_move = metric_move](
                          std::size_t begin, std::size_t end, double step, double sign) {
#pragma omp simd reduction(+ : squares, diagonal)
    for (std::size_t i = begin; i < end; ++i) {
      const double own = move[i] / (step * box.weight[i]);
      products[i] += sign * metric_move[i];
      metric_move[i] += own;
      squares += move[i] * metric_move[i];
    }
  };
  finish(0, box.layout.columns, steps.primal, 1);
  finish(box.layout.columns, size, steps.dual, -1);
  squares = box.layout.comm.reduced(squares, Reduce::sum);
  residual = std::isfinite(squares) ? std::sqrt(squares) : std::nan("");
  if (with_kkt) kkt_ = context_.kkt(image, products);
}

bool HalpernMethod::restart_due() const {
  const Settings& settings = context_.settings;
  if (k_ == 0) return false;
  if (settings.restart_length > 0) return k_ + 1 >= settings.restart_length;
  return restart_is_due(settings, vectors_->latest.residual, first_residual_, previous_residual_,
                        k_ + 1, context_.course.iterations);
}

void HalpernMethod::sample() {
  const bool due = restart_due();
  if (k_ < next_sample_ && !due) return;
  next_sample_ = k_ + static_cast<std::int64_t>(k_ * KNOB(SPACING, 0.1));
  vectors_->anderson->add(vectors_->latest,
                          vectors_->latest.residual * (due ? KNOB(ACCDUE, 0.5) : KNOB(ACC, 0.2)));
}

/// True if the proposal is now the latest evaluation.
bool HalpernMethod::try_proposal() {
  Course& course = context_.course;
  Evaluation& latest = vectors_->latest;
  const double residual = latest.residual;
  const double wanted = residual * (restart_due() ? KNOB(ACCDUE, 0.5) : KNOB(ACC, 0.2));
  const Kkt kkt = kkt_;
  vectors_->anderson->take_proposal(latest.move);
  evaluate(latest.move, true);
  ++course.iterations;
  if (latest.residual <= wanted && std::isfinite(kkt_.error)) {
    ++course.anderson_accepted;
    return true;
  }
  ++course.anderson_rejected;
  latest.image.assign(vectors_->anderson->newest_image());
  latest.residual = residual;
  kkt_ = kkt;
  return false;
}

std::optional<Kkt> HalpernMethod::conclude_check() {
  Course& course = context_.course;
  Vectors& v = *vectors_;
  const bool epoch_begins = k_ == 0;
  const bool restarting =
      (v.anderson && v.anderson->has_proposal() && try_proposal()) || restart_due();
  course.fixed_point_residual = previous_residual_ = v.latest.residual;
  if (KNOB(TRACE, 0) > 0 && (restarting || KNOB(TRACE, 0) > 1))
    std::printf(
        "it %ld k %ld r %.3e r/r0 %.3f w %.3e p %.2e d %.2e g %.2e obj %.8e ws %.4f acc %ld rej "
        "%ld %s\n",
        course.iterations, k_, v.latest.residual, v.latest.residual / first_residual_,
        course.primal_weight, kkt_.primal_residual, kkt_.dual_residual, kkt_.gap, kkt_.objective,
        context_.maps.work_fraction(), course.anderson_accepted, course.anderson_rejected,
        restarting ? "R" : "");
  if (restarting) {
    restart();
  } else {
    halpern_update(v.z, v.latest.image, v.anchor, halpern_mix(k_));
    ++k_;
    const std::int64_t spacing =
        std::max(context_.settings.check_every, static_cast<std::int64_t>(k_ * KNOB(GROW, 0.03)));
    next_check_ = std::max(k_, k_ + spacing - (epoch_begins ? 2 : 1));
    if (const std::int64_t length = context_.settings.restart_length; length > 0) {
      next_check_ = std::max(k_, std::min(next_check_, length - 1));
    }
  }
  if (epoch_begins) return std::nullopt;

  const bool restricted = working_set_ && working_set_->restricted();
  const auto waited = static_cast<double>(course.iterations - last_review_);
  reviewed_ = working_set_ &&
              (context_.may_end(kkt_)
                   ? restricted
                   : waited >= review_spacing_ * (restarting ? KNOB(RESTARTSHARE, 0.5) : 1));
  if (reviewed_) return review_working_set(restarting);
  return restricted ? std::nullopt : std::optional(kkt_);
}

void HalpernMethod::restart() {
  Vectors& v = *vectors_;
  if (context_.settings.primal_weight_update) control_primal_weight();
  v.z.assign(v.latest.image);
  v.anchor.assign(v.latest.image);
  if (v.anderson) v.anderson->forget();
  k_ = next_check_ = next_sample_ = 0;
  ++context_.course.restarts;
}

/// A PI controller on log omega, whose target is |dy| / |dx| over the epoch.
void HalpernMethod::control_primal_weight() {
  double& omega = context_.course.primal_weight;
  const SquaredLengths moved =
      squared_distance(context_.map().box(), vectors_->latest.image, vectors_->anchor);
  double error = 0.5 * std::log(moved.y / moved.x) - std::log(omega);
  const double most = std::log(KNOB(WMAX, 10));
  if (std::isnan(error) || (KNOB(WINF, 1) == 0 && !std::isfinite(error))) return;
  error = clip(error, -10 * most, 10 * most);
  weight_error_sum_ = 0.3 * weight_error_sum_ + error;
  omega *= std::exp(clip(KNOB(KP, 0.99) * error + KNOB(KI, 0.01) * weight_error_sum_, -most, most));
  omega = clip(omega, 1 / largest_primal_weight, largest_primal_weight);
}

Kkt HalpernMethod::review_working_set(bool restarted) {
  Course& course = context_.course;
  Vectors& v = *vectors_;
  Point& resting = v.products;
  if (!restarted) {
    for (std::size_t i = 0; i < resting.size(); ++i) {
      resting[i] = v.z[i] == v.anchor[i] && v.z[i] == v.latest.image[i] ? 1 : 0;
    }
  }
  const WorkingSet::Review review =
      working_set_->review(v.latest.image, restarted ? nullptr : &resting);
  last_review_ = course.iterations;
  if (context_.may_end(review.kkt) && review.held_back == 0) return review.kkt;

  const bool blocks_the_end = context_.may_end(kkt_) && !context_.may_end(review.kkt);
  const bool must_grow =
      review.held_back > (blocks_the_end ? 0 : KNOB(HELD, 0.3) * v.latest.residual);
  const bool rebuilding = must_grow || review.work_ratio < KNOB(SHRINK, 0.7);
  if (KNOB(TRACE, 0) > 0)
    std::printf("   review it %ld held/r %.3f ratio %.3f err %.2e %s\n", course.iterations,
                review.held_back / v.latest.residual, review.work_ratio, review.kkt.error,
                rebuilding ? "REBUILD" : "");
  if (rebuilding) {
    if (must_grow && !restarted) previous_residual_ = infinity;
    rebuild_map();
  }
  const double least =
      KNOB(REVIEW, 40) / std::max(context_.maps.work_fraction(), KNOB(MINFRAC, 0.01));
  review_spacing_ = rebuilding ? least
                               : std::max(least, std::min(review_spacing_ * KNOB(BACKOFF, 1.3),
                                                          course.iterations * KNOB(MAXSPACE, 0.1)));
  review_spacing_ = std::min(review_spacing_, course.iterations * KNOB(CAPSPACE, 0.3));
  return review.kkt;
}

void HalpernMethod::rebuild_map() {
  const auto whole = [&](const Point& mine) {
    std::vector<double> values(working_set_->point().all().begin(),
                               working_set_->point().all().end());
    context_.map().to_problem(mine.all(), values);
    return values;
  };
  vectors_->anderson.reset();
  const std::vector<double> z = whole(vectors_->z);
  const std::vector<double> anchor = whole(vectors_->anchor);
  vectors_.reset();

  working_set_->adopt();
  const Restriction restriction = working_set_->restriction();
  PdhgMap& map = context_.maps.rebuild(working_set_->restricted() ? &restriction : nullptr);
  vectors_.emplace(context_);
  map.from_problem(z, vectors_->z.all());
  map.from_problem(anchor, vectors_->anchor.all());
}

void HalpernMethod::export_checked(Point& whole) const {
  if (reviewed_) {
    whole.assign(working_set_->point());
  } else {
    context_.map().to_problem(vectors_->latest.image.all(), whole.all());
  }
}

void HalpernMethod::export_iterate(Point& whole) const {
  if (working_set_) whole.assign(working_set_->point());
  context_.map().to_problem(vectors_->z.all(), whole.all());
}

void HalpernMethod::exchange_state(Archive& archive) {
  if (working_set_) {
    working_set_->exchange_state(archive);
    archive.value("state/working_set/last_review", last_review_);
    archive.value("state/working_set/review_spacing", review_spacing_);
    if (archive.loading() && working_set_->restricted()) {
      vectors_.reset();
      const Restriction restriction = working_set_->restriction();
      context_.maps.rebuild(&restriction);
      vectors_.emplace(context_);
    }
  }
  archive.value("state/k", k_);
  archive.value("state/next_check", next_check_);
  archive.value("state/next_sample", next_sample_);
  archive.value("state/first_residual", first_residual_);
  archive.value("state/previous_residual", previous_residual_);
  archive.value("state/weight_error_sum", weight_error_sum_);
  Vectors& v = *vectors_;
  context_.exchange(archive, "state/iterate", v.z.all());
  context_.exchange(archive, "state/anchor", v.anchor.all());
  if (!v.anderson) return;
  v.anderson->exchange_state(archive);
  // Stopped between a check and its trial: the check's evaluation is made again, uncounted.
  if (archive.loading() && v.anderson->has_proposal()) evaluate(v.z, true);
}

}  // namespace aapdlp
