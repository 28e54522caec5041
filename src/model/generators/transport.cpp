// Every source may ship to every sink, at the cost of their distance in the unit square. Supply
// is a tenth more than demand.

#include <cmath>
#include <utility>

#include "model/distribute.h"
#include "model/generators/families.h"

namespace aapdlp::generators {
namespace {

constexpr double spare_supply = 1.1;

struct Site {
  double east, north, amount;
};

/// Sites are numbered as their rows are: the sources, then the sinks.
Site site(const Random& random, std::int64_t number) {
  Random stream = random.at(number);
  return {stream.between(0, 1, 30), stream.between(0, 1, 30), stream.between(1, 10, 8)};
}

double distance(const Site& a, const Site& b) {
  const double east = a.east - b.east;
  const double north = a.north - b.north;
  return std::sqrt(east * east + north * north);  // std::hypot rounds differently by platform
}

double total_amount(const Random& random, std::int64_t first, std::int64_t count) {
  double total = 0;
  for (std::int64_t i = first; i < first + count; ++i) total += site(random, i).amount;
  return total;
}

}  // namespace

Generated transport(const Comm& comm, std::int64_t nonzeros, Random random) {
  const double routes = static_cast<double>(nonzeros) / 2;
  const std::int64_t sources = std::llround(std::sqrt(routes));
  const std::int64_t sinks = std::llround(routes / static_cast<double>(sources));
  require_index_fits(sources * sinks, "columns");
  const double supply_scale =
      spare_supply * total_amount(random, sources, sinks) / total_amount(random, 0, sources);

  Lp lp;
  const Extent columns = even_share(sources * sinks, comm.rank(), comm.size());
  const Extent rows = share_rows(
      comm, sources + sinks, [&](std::int64_t i) { return i < sources ? sinks : sources; },
      lp.matrix);
  comm.collectively([&] {
    for (std::int64_t j = columns.first; j < columns.first + columns.count; ++j) {
      const double cost = distance(site(random, j / sinks), site(random, sources + j % sinks));
      add_column(lp, cost, 0, infinity);
    }
    for (std::int64_t i = rows.first; i < rows.first + rows.count; ++i) {
      if (i < sources) {
        for (std::int64_t sink = 0; sink < sinks; ++sink) add_entry(lp, i * sinks + sink, 1);
        end_row(lp, -infinity, supply_scale * site(random, i).amount);
      } else {
        for (std::int64_t s = 0; s < sources; ++s) add_entry(lp, s * sinks + i - sources, 1);
        end_row(lp, site(random, i).amount, infinity);
      }
    }
  });
  return {std::move(lp), std::nullopt};
}

}  // namespace aapdlp::generators
