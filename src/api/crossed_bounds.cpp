#include "api/crossed_bounds.h"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/text/printable.h"
#include "model/distribute.h"
#include "presolve/numerics.h"

namespace aapdlp {
namespace {

bool leave_no_room(double lower, double upper) {
  return lower > upper || lower == infinity || upper == -infinity;
}

bool cross_by_rounding(double lower, double upper) {
  return lower > upper && std::isfinite(lower) && std::isfinite(upper) &&
         lower - upper <= presolve::negligible(std::min(std::abs(lower), std::abs(upper)));
}

struct Crossing {
  std::string place;  ///< "column x" or "row need"; empty if there is no crossing
  std::string bounds;
};

/// The first column whose bounds `cross`, or else the first such row; the same on every rank.
Crossing first_crossing(const Comm& comm, const Lp& lp, bool (*cross)(double, double)) {
  const Shape shape = shape_of(comm, lp);
  for (const bool by_row : {false, true}) {
    const std::vector<double>& lower = by_row ? lp.row_lower : lp.lower;
    const std::vector<double>& upper = by_row ? lp.row_upper : lp.upper;
    Crossing found;
    for (Index i = 0; i < std::ssize(lower) && found.place.empty(); ++i) {
      if (!cross(lower[i], upper[i])) continue;
      found = {by_row ? "row " + printable(row_name(lp, i, shape.rows.first))
                      : "column " + printable(column_name(lp, i, shape.columns.first)),
               fmt::format("lower {}, upper {}", lower[i] + 0.0, upper[i] + 0.0)};  // never -0
    }
    const auto finder = static_cast<int>(
        comm.reduced(std::int64_t{found.place.empty() ? comm.size() : comm.rank()}, Reduce::min));
    if (finder == comm.size()) continue;
    comm.broadcast(found.place, finder);
    comm.broadcast(found.bounds, finder);
    return found;
  }
  return {};
}

/// Both take the value that is nearer to zero, so that a bound of 0 stays. Returns the count.
std::int64_t make_equal(std::vector<double>& lower, std::vector<double>& upper) {
  std::int64_t pairs = 0;
  for (std::size_t i = 0; i < lower.size(); ++i) {
    if (!cross_by_rounding(lower[i], upper[i])) continue;
    lower[i] = upper[i] = std::clamp(0.0, upper[i], lower[i]);
    ++pairs;
  }
  return pairs;
}

}  // namespace

void forgive_rounding_in_bounds(const Comm& comm, Lp& lp, std::vector<std::string>& notices) {
  const Crossing first = first_crossing(comm, lp, cross_by_rounding);
  if (first.place.empty()) return;
  const std::int64_t pairs = comm.reduced(
      make_equal(lp.lower, lp.upper) + make_equal(lp.row_lower, lp.row_upper), Reduce::sum);
  constexpr const char* opening = "bounds that cross only by rounding are taken as equal";
  std::erase_if(notices, [&](const std::string& notice) { return notice.starts_with(opening); });
  notices.push_back(fmt::format("{}: {} ({}){}", opening, first.place, first.bounds,
                                pairs > 1 ? fmt::format(" and {} more", pairs - 1) : ""));
}

std::string crossed_bounds(const Comm& comm, const Lp& lp) {
  const Crossing first = first_crossing(comm, lp, leave_no_room);
  if (first.place.empty()) return "";
  return fmt::format("the bounds of {} cross: {}", first.place, first.bounds);
}

}  // namespace aapdlp
