#include "solver/outliers.h"

#include <array>
#include <cmath>
#include <cstdint>

namespace aapdlp {
namespace {

constexpr int octaves = 128;
/// Sizes belong together while the next is within about 1000 times the last.
constexpr int widest_gap = 10;
/// The smallest size stands apart too if it passes about 1e6, as the norms start from 1.
constexpr int widest_first_gap = 20;
constexpr int headroom = 3;

/// Which powers of two occur, from 1 up.
class Sizes {
 public:
  void add(double value) {
    if (value == 0 || !std::isfinite(value)) return;
    present_[std::clamp(std::ilogb(value), 0, octaves - 1)] = 1;
  }

  double cap(const Comm& comm) {
    comm.allreduce(present_, Reduce::max);
    int reach = 0;
    int gap = widest_first_gap;
    for (int octave = 0; octave < octaves; ++octave) {
      if (present_[octave] == 0) continue;
      if (octave - reach > gap) return std::ldexp(1.0, reach + headroom);
      reach = octave;
      gap = widest_gap;
    }
    return infinity;
  }

 private:
  std::array<std::int64_t, octaves> present_{};
};

}  // namespace

OutlierCaps outlier_caps(const Box& box) {
  Sizes bounds;
  for (std::size_t i = box.layout.columns; i < box.layout.size(); ++i) {
    bounds.add(box.lower[i]);
    bounds.add(box.upper[i]);
  }
  Sizes costs;
  for (const double cost : box.cost) costs.add(cost);
  return {bounds.cap(box.layout.comm), costs.cap(box.layout.comm)};
}

}  // namespace aapdlp
