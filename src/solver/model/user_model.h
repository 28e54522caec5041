#pragma once

#include <functional>
#include <memory>
#include <optional>

#include "problem/problem.h"
#include "solver/core/monitor.h"
#include "solver/model/presolver.h"

namespace aapdlp {

/// From values in any split. Collective.
[[nodiscard]] Point point_of(const Layout& layout, const PrimalDual& values);
[[nodiscard]] PrimalDual values_of(const Point& point);

/// The model as the user wrote it, the Problem that is iterated on in its place, and the maps
/// between their points. Without presolve they are one. Every call but the accessors is collective.
class UserModel {
 public:
  /// Without presolve.
  explicit UserModel(Problem problem);
  /// Runs the presolver. There is no Problem if that finds a ray, or if it `may_stop` and the
  /// monitor stops it. A presolver that removes nothing is dropped, with its copies of the model.
  UserModel(std::unique_ptr<Presolver> presolver, Monitor& monitor,
            const PresolveTuning& tuning = {}, bool may_stop = true);
  UserModel(const UserModel&) = delete;
  UserModel& operator=(const UserModel&) = delete;
  ~UserModel();

  /// A model with this one's matrix, whose costs or bounds `change` has edited. It gets a
  /// minimisation, split as `original` is. The result is presolved anew if this one was.
  [[nodiscard]] std::unique_ptr<UserModel> changed(const std::function<void(LpVectors&)>& change,
                                                   Monitor& monitor) const;

  /// This model without presolve. Only for one that was presolved.
  [[nodiscard]] std::unique_ptr<UserModel> as_written() const;

  [[nodiscard]] bool is_presolved() const { return presolver_ != nullptr; }
  [[nodiscard]] bool presolve_is_distributed() const {
    return presolver_ && presolver_->is_distributed();
  }
  [[nodiscard]] bool has_problem() const { return problem_.has_value(); }
  [[nodiscard]] Problem& problem();
  [[nodiscard]] const Problem& problem() const;
  [[nodiscard]] const LinearModel& original() const {
    if (presolver_) return presolver_->original();
    return problem();
  }
  /// A ray of the original that presolve has found. It has not been tested.
  [[nodiscard]] const std::optional<Ray>& presolve_ray() const { return presolve_ray_; }
  /// Of the presolved model; 0 without presolve, and 1 if presolve left no Problem.
  [[nodiscard]] std::uint64_t reduced_fingerprint() const { return reduced_fingerprint_; }

  /// Both results lie within their bounds, as the Problem's point must.
  [[nodiscard]] Point to_original(const Point& point) const;
  [[nodiscard]] Point to_problem(const Point& point) const;
  /// For figures that belong to rows and columns, with no postsolve. `of_kept` takes them in any
  /// split. `padded` gives 1 to what presolve has removed.
  [[nodiscard]] Point of_kept(const PrimalDual& figures) const;
  [[nodiscard]] PrimalDual padded(const Point& figures) const;
  /// The part of a pair of rays of the Problem, within their cones, that is to prove `proves`.
  [[nodiscard]] Ray to_original(Status proves, const Point& rays) const;

 private:
  PresolveTuning tuning_;
  std::unique_ptr<Presolver> presolver_;
  std::optional<Problem> problem_;
  std::optional<Ray> presolve_ray_;
  std::uint64_t reduced_fingerprint_ = 0;
};

}  // namespace aapdlp
