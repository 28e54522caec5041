#include "ordinary/families.h"

#include "ordinary/builder.h"

namespace aapdlp::test::ordinary {
namespace {

/// Streams follow the name, so that a new family leaves the others as they are.
Random stream_of(const Family& family, unsigned seed) {
  Random random(seed);
  for (const char letter : family.name) random = random.at(letter);
  return random;
}

Instance with_margin(const Family& family, unsigned seed, double sign) {
  Random random = stream_of(family, seed);
  const double margin = one_of(random, {0.001, 0.003, 0.01, 0.03, 0.1});
  return family.make({random, family.size(seed), sign * margin});
}

}  // namespace

double Family::tolerance(unsigned seed) const {
  Random random = stream_of(*this, seed).at(0);
  return one_of(random, tolerances);
}

Instance Family::model(unsigned seed) const { return with_margin(*this, seed, -1); }
Instance Family::twin(unsigned seed) const { return with_margin(*this, seed, 1); }

const std::vector<Family>& families() {
  static const std::vector<int> steps{1000, 2190, 1000, 8760,  1460,
                                      4380, 2920, 8760, 26280, 100000};
  static const std::vector<int> buses{9, 30, 118, 16, 57, 300, 9, 200, 500, 1000};
  static const std::vector<int> hours{48, 168, 24, 96, 336};
  static const std::vector<int> nodes{20, 100, 50, 300, 1000};
  static const std::vector<int> rows{50, 100, 200, 400, 800};
  static const std::vector<int> links{500, 1000, 2000, 1000, 10000};
  static const std::vector<double> usual{1e-4};
  static const std::vector<double> tight{1e-8, 1e-9, 1e-10};
  static const std::vector<Family> all{
      {"gas_store", gas_store, Truth::optimal, steps, usual},
      {"battery", battery, Truth::optimal, steps, usual},
      {"reservoir", reservoir, Truth::optimal, steps, usual},
      {"short_supply", short_supply, Truth::infeasible, nodes, usual},
      {"congested_grid", congested_grid, Truth::infeasible, buses, usual},
      {"emission_cap", emission_cap, Truth::infeasible, hours, usual},
      {"capacity_limit", capacity_limit, Truth::infeasible, hours, usual},
      {"merchant_wind", merchant_wind, Truth::unbounded, hours, usual},
      {"arbitrage_cycle", arbitrage_cycle, Truth::unbounded, nodes, usual},
      {"rounded_marginals",
       rounded_marginals,
       Truth::infeasible_by_rounding,
       {6, 20, 10, 50, 100},
       tight},
      {"rounded_flows",
       rounded_flows,
       Truth::infeasible_by_rounding,
       {10, 30, 20, 100, 300},
       tight},
      {"implied_equalities", implied_equalities, Truth::optimal, rows, {1e-8}},
      {"tangled_equalities", tangled_equalities, Truth::optimal, {40, 60, 80, 100, 120}, {1e-8}},
      {"faint_forcing", faint_forcing, Truth::optimal, {40, 60, 80, 100, 120}, {1e-8}},
      {"costless_rays", costless_rays, Truth::optimal, rows, {1e-8}},
      {"tight_plan", tight_plan, Truth::optimal, {12, 24, 18, 52, 36}, {1e-8}},
      {"trend_filter", trend_filter, Truth::optimal, links, usual},
      {"ramped_tracking", ramped_tracking, Truth::optimal, links, usual}};
  return all;
}

}  // namespace aapdlp::test::ordinary
