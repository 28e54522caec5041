#pragma once

#include <optional>
#include <string_view>
#include <vector>

#include "model/generators/random.h"
#include "model/lp.h"

// Seeded models of the kinds that modellers write first, each with its truth built in.

namespace aapdlp::test::ordinary {

enum class Truth {
  optimal,
  infeasible,
  unbounded,
  infeasible_by_rounding  ///< by about 1e-8, so that a point may still pass the tolerance
};

struct Recipe {
  generators::Random random;
  int size;
  /// For a family with twins, the share by which the model has an optimum. It has none if this is
  /// negative.
  double margin;
};

struct Instance {
  Lp lp;
  std::optional<double> optimum = {};
};

struct Family {
  std::string_view name;
  Instance (*make)(Recipe);
  Truth truth;
  std::vector<int> sizes;          ///< the seeds take these in turn
  std::vector<double> tolerances;  ///< and one of these

  [[nodiscard]] bool has_twins() const {
    return truth == Truth::infeasible || truth == Truth::unbounded;
  }
  [[nodiscard]] int size(unsigned seed) const { return sizes[seed % sizes.size()]; }
  [[nodiscard]] double tolerance(unsigned seed) const;
  [[nodiscard]] Instance model(unsigned seed) const;
  /// The same model with the margin's sign turned, so that it has an optimum.
  [[nodiscard]] Instance twin(unsigned seed) const;
};

const std::vector<Family>& families();

// stores.cpp; the size is in steps
Instance gas_store(Recipe recipe);
Instance battery(Recipe recipe);
Instance reservoir(Recipe recipe);

// networks.cpp; in nodes
Instance short_supply(Recipe recipe);
Instance arbitrage_cycle(Recipe recipe);
Instance rounded_marginals(Recipe recipe);
Instance rounded_flows(Recipe recipe);

// grids.cpp; in buses
Instance congested_grid(Recipe recipe);

// expansion.cpp; in hours
Instance emission_cap(Recipe recipe);
Instance capacity_limit(Recipe recipe);
Instance merchant_wind(Recipe recipe);

// degenerate.cpp; in rows, and the last in periods
Instance implied_equalities(Recipe recipe);
Instance tangled_equalities(Recipe recipe);
Instance faint_forcing(Recipe recipe);
Instance costless_rays(Recipe recipe);
Instance tight_plan(Recipe recipe);

// chains.cpp; in steps
Instance trend_filter(Recipe recipe);
Instance ramped_tracking(Recipe recipe);

}  // namespace aapdlp::test::ordinary
