#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "aapdlp/solve.h"
#include "model/archive.h"
#include "presolve/presolve.h"
#include "solver/termination/kkt.h"

namespace aapdlp {

/// A pair of directions of the Problem, of which one is nearly a certificate.
struct RoughRay {
  Status proves;
  Point rays;
};

/// Every point that a solve keeps because it may become the answer. It only stores them.
struct Candidates {
  /// A point of the current phase's Problem.
  struct Candidate {
    Point point;
    double error = infinity;
    std::int64_t iteration = 0;  ///< of the phase
  };

  /// A dual feasible y, to be paired with a later x. Primal and dual feasibility can need primal
  /// weights that are orders of magnitude apart, so that no single iterate has both. Only the
  /// duality gap couples x and y, so they may come from different iterates.
  struct Duals {
    std::vector<double> y;
    DualBound bound;
    double error;  ///< by the full test; a resume may have a tighter tolerance
  };

  /// A point of the user's model, in the layout of `UserModel::original`.
  struct Incumbent {
    PrimalDual values;
    std::int64_t iteration = 0;  ///< of the solve
  };

  /// These end with their phase.
  struct OfPhase {
    std::optional<Candidate> promising;  ///< of the check with the least residuals, or the start
    bool promising_is_optimal = false;
    std::optional<Candidate> tested;  ///< the best that has failed the full test
    std::optional<Duals> duals;
    std::optional<Point> feasible;  ///< found by `end-feasible`; no checkpoint holds it
    std::optional<RoughRay> ray;    ///< of the latest check, for the Phase to take at once
  } of_phase;
  std::optional<Incumbent> incumbent;  ///< the warm start, or the best of the earlier phases

  /// Those of a phase at `iterations`, on a Problem with this layout. Loading drops duals that miss
  /// `tolerance`. Collective.
  void serialise_of_phase(Archive& archive, const Layout& layout, std::int64_t iterations,
                          double tolerance);
  /// Collective.
  void serialise_incumbent(Archive& archive, const Layout& original);
};

}  // namespace aapdlp
