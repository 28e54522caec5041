#pragma once

#include <string>

#include "kernels/map_factory.h"
#include "solver/metric/displacement_estimate.h"

// What both metrics do with the entries whose steps are diagonal.
//
// For any positive vectors p and q, D = p / (|K|'q) and M^-1 = q / (|K|p) make the step safe, by
// Schur's test; Pock-Chambolle scaling takes p and q as ones. Of all these preconditioners, the one
// with (p, q) = |z - z*| makes the distance to the optimum z* shortest. That is unknown, so the
// *expected moves* (p, q) are the initial scaling's factors times a displacement estimate.

namespace aapdlp {

/// Sets `moves` to (p, q), and `denominators` to (|K|'q, |K|p). Collective.
void expect_moves(PdhgMap& map, const DisplacementEstimate& estimate,
                  std::span<const float> factors, Point& moves, Point& denominators);
/// Sets the map's steps to their ratio, with `least` added to each scaled denominator.
void set_diagonal_steps(PdhgMap& map, std::span<const float> factors, const Point& moves,
                        const Point& denominators, double least);

/// An entry's move in the scaled model, as `DisplacementEstimate::blend` takes it.
[[nodiscard]] inline auto scaled_move(const Point& from, const Point& to,
                                      std::span<const float> factors) {
  return [a = from.data(), b = to.data(), factor = factors.data()](std::size_t i, double per_unit) {
    return static_cast<float>((b[i] - a[i]) * per_unit) / factor[i];
  };
}
/// Its size, in double precision.
[[nodiscard]] inline auto scaled_distance(const Point& from, const Point& to,
                                          std::span<const float> factors) {
  return [a = from.data(), b = to.data(), factor = factors.data()](std::size_t i) {
    return std::abs(b[i] - a[i]) / factor[i];
  };
}

/// `Metric::weigh_move` over a range of columns or of rows, on this rank alone. `weighted` must
/// hold the products of the move.
[[nodiscard]] double weigh_diagonally(const LpVectors& vectors, std::size_t begin, std::size_t end,
                                      Steps steps, const Point& move, Point& products,
                                      Point& weighted);

/// `Metric::serialise`, for the entries that the Problem has too. Collective.
void serialise_mapped(Archive& archive, const std::string& name, const MapFactory& maps,
                      std::span<double> values);

}  // namespace aapdlp
