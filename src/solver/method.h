#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "kernels/map_factory.h"
#include "model/archive.h"
#include "solver/kkt.h"
#include "solver/settings.h"

namespace aapdlp {

/// What the loop and its method share. It outlives a method that has to be replaced.
struct Course {
  std::int64_t iterations = 0;
  std::int64_t restarts = 0;
  std::int64_t anderson_accepted = 0;
  std::int64_t anderson_rejected = 0;
  double step = 0;           ///< gamma
  double primal_weight = 1;  ///< omega
  double fixed_point_residual = 0;
  /// Until this iteration the loop will not take a point for the answer.
  std::int64_t next_judgement = 0;

  [[nodiscard]] Steps steps() const { return {step / primal_weight, step * primal_weight}; }
};

struct MethodContext {
  const Settings& settings;
  const Yardstick& yardstick;
  MapFactory& maps;
  Course& course;

  [[nodiscard]] PdhgMap& map() const { return maps.map(); }
  [[nodiscard]] Kkt kkt(const Point& point, const Point& products) const {
    return evaluate_kkt(map().box(), yardstick, point, products);
  }
  /// Whether the loop will have a point with these residuals judged now.
  [[nodiscard]] bool may_end(const Kkt& kkt) const {
    return kkt.error <= settings.tol && course.iterations >= course.next_judgement;
  }

  /// Saves or loads values in the map's layout, as NAME/x and NAME/y in the model's order.
  void exchange(Archive& archive, const std::string& name, std::span<double> values) const;
};

/// Saves or loads values in the Problem's layout, as NAME/x and NAME/y.
void exchange_whole(Archive& archive, const std::string& name, const Layout& layout,
                    std::span<double> values);

/// The same for values that are stored in a smaller type.
template <class Stored>
void exchange_converted(Archive& archive, const std::string& name, const Layout& layout,
                        std::vector<Stored>& stored) {
  std::vector<double> values(stored.size());
  std::ranges::transform(stored, values.begin(), [](Stored v) { return static_cast<double>(v); });
  exchange_whole(archive, name, layout, values);
  std::ranges::transform(values, stored.begin(), [](double v) { return static_cast<Stored>(v); });
}

void exchange_flag(Archive& archive, const std::string& name, bool& flag);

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

  virtual void exchange_state(Archive& archive) = 0;
};

/// The method that the settings name, at `start`, a point of the Problem within its bounds.
/// The context's map must be that of the whole model.
[[nodiscard]] std::unique_ptr<Method> make_method(const MethodContext& context, const Point& start);

}  // namespace aapdlp
