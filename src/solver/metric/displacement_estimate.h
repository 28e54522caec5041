#pragma once

#include <array>
#include <cmath>
#include <vector>

#include "kernels/map_factory.h"
#include "solver/core/tuning.h"

namespace aapdlp {

/// Running means of how far things move in an epoch, relative to the mean move and in the scaled
/// model. Both are in the Problem's layout, and an empty one stands for ones.
struct Displacements {
  std::vector<float> of_point;          ///< (x, y)
  std::vector<float> of_products = {};  ///< K'y and the rows' slacks; the block metric's alone
};

/// One of those running means, in the layout of a map.
class DisplacementEstimate {
 public:
  /// For the current map. `given` is in the Problem's layout, or empty. Collective.
  DisplacementEstimate(const MapFactory& maps, std::vector<float> given);

  [[nodiscard]] float* data() { return of_map_.data(); }
  [[nodiscard]] const float* data() const { return of_map_.data(); }
  /// In the Problem's layout, where entries outside the map have their given values. Collective.
  [[nodiscard]] std::vector<float> whole() const;

  /// Moves the estimates of a range towards the size of `move(i, per_unit)`, unless `per_unit`
  /// is not a number, as after an epoch with no move.
  template <class Move>
  void blend(std::size_t begin, std::size_t end, const MetricTuning::Estimate& rule,
             double per_unit, Move move) {
    if (!std::isnormal(per_unit)) return;
    for_each_index(begin, end,
                   [=, estimate = data(), rise = static_cast<float>(rule.share_of_rise),
                    fall = static_cast<float>(rule.share_of_fall),
                    least = static_cast<float>(rule.least_displacement)](std::size_t i) {
                     const float now = move(i, per_unit);
                     const float change = std::sqrt(now * now + least * least) - estimate[i];
                     estimate[i] += (change > 0 ? rise : fall) * change;
                   });
  }

 private:
  const MapFactory& maps_;
  std::vector<float> given_, of_map_;
};

/// The factors of the initial scaling, which the map must still have.
[[nodiscard]] Buffer<float> scaling_factors(const PdhgMap& map);

/// The sum of some sizes, and how many are not zero.
template <class Size>
std::array<double, 2> sum_and_count(std::size_t begin, std::size_t end, Size size_of) {
  return sums_over(begin, end, [=](std::size_t i) {
    const double size = size_of(i);
    return std::array{size, size != 0 ? 1.0 : 0.0};
  });
}

/// For two results of `sum_and_count`, one over the mean of the sizes that are not zero.
/// Collective.
[[nodiscard]] std::array<double, 2> inverse_means(const Comm& comm,
                                                  const std::array<double, 2>& first,
                                                  const std::array<double, 2>& second);

}  // namespace aapdlp
