#pragma once

#include <optional>
#include <vector>

#include "solver/anderson/history.h"
#include "solver/core/iteration_state.h"
#include "solver/core/settings.h"

namespace aapdlp {

/// One application of T to a point z. It refers to the caller's vectors.
struct MapSample {
  const Point& image;          ///< T(z)
  const Point& move;           ///< g = T(z) - z
  const Point& weighted_move;  ///< P g
  double residual;             ///< |g|_P
};

/// Type-II Anderson extrapolation over occasional samples of Halpern's iterates.
///
/// s = -P (T(z) - z) is a subgradient of the Lagrangian at T(z), whatever the steps. So the pairs
/// (T(z), s) stay valid when a restart changes the steps; only the Gram matrix, whose inner product
/// uses them, is computed again. The history holds differences of samples, in single precision.
///
/// While the same bounds are active, the rows' part of s depends on x alone and the columns' part
/// on y alone. So x and y each get their own least-squares fit, to the other side's part.
class SplitAnderson {
 public:
  /// The map and its metric must not change while this lives.
  SplitAnderson(const Settings& settings, const Tuning::Anderson& tuning, const PdhgMap& map,
                const Metric& metric, const IterationState& state);

  /// Whether a check at iteration `k` of its epoch should be sampled.
  [[nodiscard]] bool sample_due(std::int64_t k, bool epoch_ends) const;
  /// Adds a sample, and makes a proposal if the fit predicts a residual of at most `decrease` times
  /// the sample's. Collective, with one allreduce.
  void add(const MapSample& sample, double decrease);
  void steps_changed();

  [[nodiscard]] bool has_proposal() const { return !coefficients_.empty(); }
  /// The proposed point, projected on its bounds. There is no proposal afterwards.
  [[nodiscard]] Point take_proposal();
  [[nodiscard]] const Point& newest_image() const { return newest_->image; }

  void serialise(Archive& archive);

 private:
  struct Newest {
    explicit Newest(const Layout& layout) : image(layout), subgradient(layout) {}
    Point image, subgradient;
  };

  void fit(double residual, double decrease);

  const Settings& settings_;
  const Tuning::Anderson& tuning_;
  const PdhgMap& map_;
  const Metric& metric_;
  const IterationState& state_;
  AndersonHistory<float> history_;
  std::optional<Newest> newest_;
  std::int64_t sampled_at_ = 0;       // the iteration of the newest sample; 0 before the first
  double unit_ = 0;                   // of the Gram matrix; 0 until it is computed again
  std::vector<double> coefficients_;  // of the proposal: those for y, then those for x
};

}  // namespace aapdlp
