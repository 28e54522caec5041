#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kernels/problem.h"
#include "presolve/presolve.h"
#include "solver/judge.h"
#include "solver/monitor.h"
#include "solver/settings.h"

namespace aapdlp {

/// A ray of the user's model, in the layout of `UserModel::original`.
struct Certificate {
  Status status;  ///< primal_infeasible, with a value for each row; or dual_infeasible, by column
  std::vector<double> ray;
};

/// The model as the user wrote it, the Problem that is iterated on in its place, and the way
/// between their points. Without presolve they are one. Every call but the accessors is collective.
class UserModel {
 public:
  /// `lp` must outlive this. `take_lp` gives a copy of it, or the model itself if its matrix is no
  /// longer needed.
  UserModel(const Comm& comm, const Lp& lp, const std::function<Lp()>& take_lp, bool presolve,
            const Settings& settings, Monitor& monitor);
  UserModel(const UserModel&) = delete;
  UserModel& operator=(const UserModel&) = delete;
  ~UserModel();

  /// False if presolve has proved the model infeasible, or was stopped by the monitor.
  [[nodiscard]] bool has_problem() const { return problem_.has_value(); }
  [[nodiscard]] const std::optional<Certificate>& certificate() const { return certificate_; }

  [[nodiscard]] Problem& problem() { return *problem_; }
  [[nodiscard]] const LinearModel& original() const {
    if (whole_) return *whole_;
    return *problem_;
  }
  [[nodiscard]] const Judge& judge() const { return *judge_; }
  /// Of the presolved model; 0 without presolve.
  [[nodiscard]] std::uint64_t reduced_fingerprint() const { return reduced_fingerprint_; }

  /// Both results lie within their bounds.
  [[nodiscard]] Point to_original(const Point& point) const;
  [[nodiscard]] Point to_problem(const Point& point) const;

  /// One of a pair of rays of the Problem, if it holds on the user's model too.
  [[nodiscard]] std::optional<Certificate> certify(Status status, const Point& rays) const;

 private:
  [[nodiscard]] std::optional<Lp> run_presolve(const Lp& lp, Monitor& monitor);
  [[nodiscard]] std::optional<Certificate> check_ray(Status status,
                                                     std::span<const double> ray) const;
  [[nodiscard]] PrimalDual gathered(const Point& point) const;

  Comm comm_;
  double ray_tolerance_;
  bool wants_fingerprint_;
  std::optional<Lp> gathered_lp_;
  std::unique_ptr<LinearModel> whole_;  // the original on rank 0, if it was presolved
  std::unique_ptr<Presolve> presolve_;  // on rank 0
  std::optional<Problem> problem_;
  std::optional<Judge> judge_;
  std::optional<Certificate> certificate_;
  std::uint64_t reduced_fingerprint_ = 0;
  bool stopped_ = false;
};

}  // namespace aapdlp
