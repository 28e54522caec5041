#pragma once

#include <optional>
#include <string>
#include <vector>

namespace aapdlp {

struct ChartPoint {
  double x = 0;
  double y = 0;
};

struct Series {
  std::string label;
  std::vector<ChartPoint> points;  ///< by rising x; one that is not finite breaks the line
  bool dotted = false;             ///< a dot at each point, and not only at the last
};

/// Moments marked in a strip of their own below the plot.
struct Events {
  std::string label;
  std::vector<double> x;
};

/// A moment marked by a line across the plot, with a number that the page explains.
struct Mark {
  double x = 0;
  std::size_t number = 0;
};

struct Chart {
  /// A logarithmic axis draws zero on its floor. A `settling` one is linear, and spans only the
  /// values of each series' last three quarters, as the first ones may be far off.
  enum class Scale { logarithmic, percent, settling };

  std::string title;
  std::string x_label;
  Scale scale = Scale::logarithmic;
  std::vector<Series> series = {};
  std::vector<Events> events = {};
  std::optional<double> tolerance = {};
  std::vector<Mark> marks = {};
  double end = 0;  ///< the x axis reaches at least this far
};

/// An HTML figure with inline SVG. The style sheet of html.h gives it its colours.
[[nodiscard]] std::string figure_html(const Chart& chart);

/// A short stroke in the style of the series of this number.
[[nodiscard]] std::string swatch_html(std::size_t series);

}  // namespace aapdlp
