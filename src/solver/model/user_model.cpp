#include "solver/model/user_model.h"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "model/distribute.h"
#include "parallel/expects.h"

namespace aapdlp {

Point point_of(const Layout& layout, const PrimalDual& values) {
  Point point(layout, Unset{});
  std::ranges::copy(resplit(layout.comm, values.x, layout.columns), point.x().begin());
  std::ranges::copy(resplit(layout.comm, values.y, layout.rows), point.y().begin());
  return point;
}

PrimalDual values_of(const Point& point) {
  return {{point.x().begin(), point.x().end()}, {point.y().begin(), point.y().end()}};
}

UserModel::UserModel(Problem problem) : problem_(std::move(problem)) {}

UserModel::UserModel(std::unique_ptr<Presolver> presolver, Monitor& monitor,
                     const PresolveTuning& tuning, bool may_stop)
    : tuning_(tuning), presolver_(std::move(presolver)) {
  const auto stage = monitor.clock().enter(Stage::presolve);
  const Comm comm = original().comm();
  auto [reduced, summary, ray] =
      presolver_->run([&] { return may_stop && monitor.wants_to_stop(); }, tuning);
  presolve_ray_ = std::move(ray);
  if (presolve_ray_) reduced_fingerprint_ = 1;
  if (!reduced) return;

  const Shape shape = shape_of(comm, *reduced);
  const std::int64_t left = shape.rows.total + shape.columns.total;
  const std::int64_t before = comm.extent(original().layout().size()).total;
  const bool is_worthwhile =
      !presolver_->is_distributed() ||
      static_cast<double>(left) <= tuning.largest_distributed_share * static_cast<double>(before);
  if (is_worthwhile) {
    monitor.say(Severity::info,
                fmt::format("Presolved to {} rows, {} columns and {} nonzeros ({})",
                            shape.rows.total, shape.columns.total, shape.nonzeros.total, summary));
    reduced_fingerprint_ = fingerprint(comm, *reduced);
  } else {
    monitor.say(Severity::info,
                fmt::format("Presolve would remove too little to repay its memory ({})", summary));
  }
  const auto distributing = monitor.clock().enter(Stage::distribute);
  if (is_worthwhile && left < before) {
    problem_.emplace(comm, std::move(*reduced));
    return;
  }
  reduced.reset();
  problem_ = presolver_->problem_with(original().vectors());
  presolver_.reset();
}

UserModel::~UserModel() = default;

std::unique_ptr<UserModel> UserModel::changed(const std::function<void(LpVectors&)>& change,
                                              Monitor& monitor) const {
  LpVectors vectors = aapdlp::changed(original().vectors(), change);
  if (!presolver_) return std::make_unique<UserModel>(Problem(problem(), std::move(vectors)));
  return std::make_unique<UserModel>(presolver_->presolver_with(std::move(vectors)), monitor,
                                     tuning_,
                                     /*may_stop=*/false);
}

std::unique_ptr<UserModel> UserModel::as_written() const {
  expects(is_presolved(), "only a presolved model has another form");
  return std::make_unique<UserModel>(presolver_->problem_with(original().vectors()));
}

Problem& UserModel::problem() {
  expects(has_problem(), "presolve has left a problem to solve");
  return *problem_;
}

const Problem& UserModel::problem() const {
  expects(has_problem(), "presolve has left a problem to solve");
  return *problem_;
}

Point UserModel::to_original(const Point& point) const {
  // The result is made last, when postsolve has freed its own vectors.
  const PrimalDual undone =
      presolver_ ? presolver_->postsolve(problem(), point, false) : PrimalDual{};
  Point result(original().layout(), Unset{});
  if (presolver_) {
    std::ranges::copy(undone.y, std::ranges::copy(undone.x, result.all().begin()).out);
  } else {
    result.assign(point);
  }
  project(original().vectors(), result);
  return result;
}

Point UserModel::to_problem(const Point& point) const {
  Point result = point_of(problem().layout(),
                          presolver_ ? presolver_->reduce(values_of(point)) : values_of(point));
  project(problem().vectors(), result);
  return result;
}

Point UserModel::of_kept(const PrimalDual& figures) const {
  if (!presolver_) return point_of(problem().layout(), figures);
  return point_of(problem().layout(),
                  presolver_->of_kept(values_of(point_of(original().layout(), figures))));
}

PrimalDual UserModel::padded(const Point& figures) const {
  if (!presolver_) return values_of(figures);
  const auto spread = [](const std::vector<double>& some, std::span<const Index> kept,
                         std::size_t size) {
    std::vector<double> all(size, 1);
    for (std::size_t i = 0; i < kept.size(); ++i) all[kept[i]] = some[i];
    return all;
  };
  const PrimalDual values = presolver_->split_as_kept(figures);
  return {spread(values.x, presolver_->kept_columns(), original().layout().columns),
          spread(values.y, presolver_->kept_rows(), original().layout().rows)};
}

Ray UserModel::to_original(Status proves, const Point& rays) const {
  const bool is_dual = proves == Status::primal_infeasible;
  Point ray(problem().layout());
  std::ranges::copy(is_dual ? rays.y() : rays.x(), (is_dual ? ray.y() : ray.x()).begin());
  PrimalDual values = presolver_ ? presolver_->postsolve(problem(), ray, true) : values_of(ray);
  return {proves, std::move(is_dual ? values.y : values.x)};
}

}  // namespace aapdlp
