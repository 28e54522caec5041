#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "kernels/map_factory.h"
#include "solver/core/iteration_state.h"
#include "solver/core/serialise.h"
#include "solver/core/settings.h"
#include "solver/termination/kept_duals.h"
#include "solver/termination/prescreen.h"

// Notation, here and in docs/methods.md. The model is
//
//     minimise c'x  subject to  row_lower <= Kx <= row_upper,  lower <= x <= upper,
//
// with duals y, and z = (x, y). T is the PDHG map, with steps tau = gamma / omega and
// sigma = gamma omega, each times a diagonal preconditioner, D or E. T is firmly non-expansive in
//
//     |z|_M^2 = x' D^-1 x / tau + y' E^-1 y / sigma + 2 y'Kx,
//
// and r = |T(z) - z|_M is the fixed-point residual. An epoch is the run between two restarts.

namespace aapdlp {

/// What a method works with. All of it outlives the method.
struct MethodContext {
  const Settings& settings;
  const Prescreen& prescreen;
  MapFactory& maps;
  IterationState& state;
  const KeptDuals* kept_duals = nullptr;  ///< null in a polishing subproblem

  [[nodiscard]] PdhgMap& map() const { return maps.map(); }
  /// At a point of the map, given its products (K'y, Kx). Collective.
  [[nodiscard]] Kkt kkt(const Point& point, const Point& products) const {
    return evaluate_kkt(map().vectors(), prescreen.norms(), point, products);
  }
};

/// A way to go from one iterate to the next. Every call is collective.
///
/// Its path must not depend on how `advance` is cut into calls, nor on being saved and loaded
/// between two of them: that is what makes a resumed run the same, bit for bit.
class Method {
 public:
  virtual ~Method() = default;

  /// Does at least one iteration and at most `budget`. It stops at its next check of the whole
  /// model, and then returns the residuals there.
  virtual std::optional<Kkt> advance(std::int64_t budget) = 0;

  /// The point of the check that `advance` has just returned, in the Problem's layout.
  virtual void export_checked(Point& whole) const = 0;
  /// The current iterate, which may lie outside its bounds.
  virtual void export_iterate(Point& whole) const = 0;

  /// That of the adaptive preconditioner, in the Problem's layout; empty if there is none.
  [[nodiscard]] virtual std::vector<float> displacement_estimate() const { return {}; }

  virtual void serialise(Archive& archive) = 0;
};

/// The method that the settings name, at `start`, a point of the Problem within its bounds.
/// The context's map must be that of the whole model.
[[nodiscard]] std::unique_ptr<Method> make_method(const MethodContext& context, const Point& start,
                                                  std::vector<float> displacement_estimate = {});

}  // namespace aapdlp
