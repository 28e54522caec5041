// Plain chains, in which each row couples a few neighbours in time. They minimise absolute values,
// and a constant series is feasible, so they have an optimum.

#include "ordinary/builder.h"
#include "ordinary/families.h"

namespace aapdlp::test::ordinary {
namespace {

/// Adds weight |terms - target| to the objective, by a split into two parts or by an epigraph.
void add_deviation(Lp& lp, Terms terms, double target, double weight, bool split) {
  if (split) {
    terms.emplace_back(add_column(lp, weight), 1);
    terms.emplace_back(add_column(lp, weight), -1);
    add_equation(lp, terms, target);
    return;
  }
  terms.emplace_back(add_column(lp, weight), 1);
  add_row(lp, target, terms, infinity);
  terms.back().second = -1;
  add_row(lp, -infinity, terms, target);
}

/// A free series in the first columns, which pays for its distance from noisy observations.
Lp fit_to_series(Random& random, int steps, bool split) {
  const double noise = draw(random, 0.5, 3);
  const std::vector<double> trend = weather(random, steps, 400);
  Lp lp;
  for (int t = 0; t < steps; ++t) add_column(lp, 0, -infinity);
  for (int t = 0; t < steps; ++t) {
    const double observed = 20 * trend[t] + 5 * wave(t, 365) + noise * draw(random, -2, 2);
    add_deviation(lp, {{t, 1}}, rounded(observed, 2), 1, split);
  }
  return lp;
}

}  // namespace

/// L1 trend filtering, or with first differences total-variation denoising.
Instance trend_filter(Recipe recipe) {
  Random& random = recipe.random;
  const bool split = !random.one_in(3);
  const bool first_order = random.one_in(4);
  const double penalty = one_of(random, {10, 50, 200});
  Lp lp = fit_to_series(random, recipe.size, split);
  for (int t = first_order ? 1 : 2; t < recipe.size; ++t) {
    const Terms difference =
        first_order ? Terms{{t - 1, -1}, {t, 1}} : Terms{{t - 2, 1}, {t - 1, -2}, {t, 1}};
    add_deviation(lp, difference, 0, penalty, split);
  }
  return {lp};
}

/// A slow plant follows a signal, within limits on its ramp and perhaps on the ramp's change.
Instance ramped_tracking(Recipe recipe) {
  Random& random = recipe.random;
  const bool split = !random.one_in(3);
  const bool smooth = random.one_in(2);
  const double ramp = one_of(random, {0.05, 0.2, 0.5});
  Lp lp = fit_to_series(random, recipe.size, split);
  for (int t = 1; t < recipe.size; ++t) {
    add_row(lp, -ramp, {{t - 1, -1}, {t, 1}}, ramp);
    if (smooth && t > 1) add_row(lp, -ramp / 20, {{t - 2, 1}, {t - 1, -2}, {t, 1}}, ramp / 20);
  }
  return {lp};
}

}  // namespace aapdlp::test::ordinary
