#include <cmath>

#include "blocks/lanes.h"
#include "blocks/panel_factor.h"
#include "parallel/vector_loops.h"

namespace aapdlp {

// The nearest rows have only just been computed, so they are added last.
inline void PanelFactor::multiply_below(const Panel& panel, const double* vector,
                                        std::array<double, width>& products) const {
  const auto add = [&](std::size_t at, Lanes& sums) {
    Lanes entries;
    load(values_[at], entries);
    sums += entries * vector[rows_[at]];
  };
  Lanes even{};
  Lanes odd{};
  std::size_t at = panel.end;
  for (; at >= panel.first + 2; at -= 2) {
    add(at - 1, even);
    add(at - 2, odd);
  }
  if (at > panel.first) add(panel.first, even);
  store(even + odd, products);
}

void PanelFactor::solve_forward(double* vector) const {
  with_widest_simd([this, vector] {
    const std::uint32_t* const rows = rows_.data();
    const std::array<float, width>* const values = values_.data();
    double* v = vector;
    for (const Panel& panel : panels_) {
      const double x0 = v[0];
      const double x1 = v[1] - panel.l10 * x0;
      const double x2 = v[2] - panel.l20 * x0 - panel.l21 * x1;
      const double x3 = v[3] - panel.l30 * x0 - panel.l31 * x1 - panel.l32 * x2;
      const Lanes x{x0, x1, x2, x3};
      for (std::size_t at = panel.first, end = panel.end; at < end; ++at) {
        Lanes terms;
        load(values[at], terms);
        terms *= x;
        using Pair = double __attribute__((vector_size(2 * sizeof(double))));
        const Pair sums = Pair{terms[0], terms[1]} + Pair{terms[2], terms[3]};
        vector[rows[at]] -= sums[0] + sums[1];
      }
      for (int c = 0; c < width; ++c) v[c] = x[c] * panel.inverse_pivots[c];
      v += width;
    }
  });
}

void PanelFactor::solve_backward(double* vector) const {
  with_widest_simd([this, vector] {
    double* v = vector + width * panels_.size();
    for (std::size_t p = panels_.size(); p-- > 0;) {
      const Panel& panel = panels_[p];
      v -= width;
      std::array<double, width> below;
      multiply_below(panel, vector, below);
      const double x3 = v[3] - below[3];
      const double x2 = v[2] - below[2] - panel.l32 * x3;
      const double x1 = v[1] - below[1] - panel.l31 * x3 - panel.l21 * x2;
      v[0] = v[0] - below[0] - panel.l30 * x3 - panel.l20 * x2 - panel.l10 * x1;
      v[1] = x1;
      v[2] = x2;
      v[3] = x3;
    }
  });
}

void PanelFactor::multiply_transposed(double* vector) const {
  with_widest_simd([this, vector] {
    double* v = vector;
    for (const Panel& panel : panels_) {
      std::array<double, width> sums;
      multiply_below(panel, vector, sums);
      sums[0] += panel.l10 * v[1] + panel.l20 * v[2] + panel.l30 * v[3];
      sums[1] += panel.l21 * v[2] + panel.l31 * v[3];
      sums[2] += panel.l32 * v[3];
      for (int c = 0; c < width; ++c) v[c] = (v[c] + sums[c]) / std::sqrt(panel.inverse_pivots[c]);
      v += width;
    }
  });
}

}  // namespace aapdlp
