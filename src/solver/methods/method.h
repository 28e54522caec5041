#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

#include "solver/active_model/active_model.h"
#include "solver/termination/goal.h"

// Notation, here and in docs/methods.md. The model is
//
//     minimise c'x  subject to  row_lower <= Kx <= row_upper,  lower <= x <= upper,
//
// with duals y, and z = (x, y). T is the PDHG map, with steps tau = gamma / omega and
// sigma = gamma omega. The columns' steps are tau D, with D diagonal, and the rows' are sigma M^-1,
// where M is the dual metric. T is firmly non-expansive in the PDHG norm,
//
//     |z|_P^2 = x' D^-1 x / tau + y' M y / sigma + 2 y'Kx,
//
// and r = |T(z) - z|_P is the fixed-point residual. An epoch is the run between two restarts.

namespace aapdlp {

/// What a method works with. All of it outlives the method.
struct MethodContext {
  const Settings& settings;
  const Tuning& tuning;
  const LpNorms& norms;
  ActiveModel& model;
  IterationState& state;

  [[nodiscard]] PdhgMap& map() const { return model.map(); }
  [[nodiscard]] const Metric& metric() const { return model.metric(); }
  /// At a point of the map, given its products (K'y, Kx), to which it adds those of the variable
  /// bounds. Collective.
  [[nodiscard]] Kkt kkt(const Point& point, Point& products) const {
    const double of_variable_bounds = map().absorb(point, products);
    return evaluate_kkt(map().vectors(), norms, point, products, of_variable_bounds);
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
  virtual std::optional<Kkt> advance(std::int64_t budget, const Goal& goal) = 0;

  /// The point of the check that `advance` has just returned, in the Problem's layout.
  virtual void export_checked(Point& whole) const = 0;
  /// The current iterate, which may lie outside its bounds.
  virtual void export_iterate(Point& whole) const = 0;

  /// Frees what it can, as something else is about to iterate on its map. It may follow any
  /// `advance` that has returned residuals, and `export_checked` may not follow it.
  virtual void lend_map() {}

  virtual void serialise(Archive& archive) = 0;
};

/// The method that the settings name, at `start`, a point of the Problem within its bounds.
/// The context's model must have just been reset.
[[nodiscard]] std::unique_ptr<Method> make_method(const MethodContext& context, const Point& start,
                                                  std::vector<float> displacement_estimate = {});

}  // namespace aapdlp
