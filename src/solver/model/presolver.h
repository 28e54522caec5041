#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>

#include "presolve/distributed/revision.h"
#include "presolve/presolve.h"
#include "problem/problem.h"
#include "solver/model/ray.h"

namespace aapdlp {

/// Either presolve, with the model that it works on. Values of the reduced model are split as the
/// `kept` lists are, and those of the original as it is. Every call but the accessors is
/// collective.
class Presolver {
 public:
  /// A stopped presolve has neither a model nor a ray.
  struct Result {
    std::optional<Lp> reduced;
    std::string summary;
    std::optional<Ray> ray;
  };

  /// All reductions, on rank 0. `lp` must outlive the result.
  static std::unique_ptr<Presolver> gathered(const Comm& comm, const Lp& lp);
  /// The reductions that need only a row's or a column's neighbours, where the model lies.
  static std::unique_ptr<Presolver> distributed(Problem original, PresolveRevision revision);
  virtual ~Presolver() = default;

  /// Once, and before the maps below are used.
  [[nodiscard]] virtual Result run(const std::function<bool()>& should_stop,
                                   const PresolveTuning& tuning) = 0;

  [[nodiscard]] virtual const LinearModel& original() const = 0;
  [[nodiscard]] virtual bool is_distributed() const = 0;
  /// The original matrix with these vectors: as it is, or to be presolved in the same way.
  [[nodiscard]] virtual Problem problem_with(LpVectors vectors) const = 0;
  [[nodiscard]] virtual std::unique_ptr<Presolver> presolver_with(LpVectors vectors) const = 0;

  /// The original's local numbers of what the reduced model has.
  [[nodiscard]] virtual std::span<const Index> kept_columns() const = 0;
  [[nodiscard]] virtual std::span<const Index> kept_rows() const = 0;
  /// From a point or a ray, within its bounds, of the Problem that the reduced model became.
  [[nodiscard]] virtual PrimalDual postsolve(const Problem& reduced, const Point& point,
                                             bool is_ray) const = 0;
  /// The other way, for a warm start.
  [[nodiscard]] virtual PrimalDual reduce(const PrimalDual& original) const {
    return of_kept(original);
  }
  /// Just leaves out what presolve has removed.
  [[nodiscard]] PrimalDual of_kept(const PrimalDual& original) const;
  /// From the layout of that Problem.
  [[nodiscard]] PrimalDual split_as_kept(const Point& point) const;
};

}  // namespace aapdlp
