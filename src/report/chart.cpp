#include "report/chart.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "report/text.h"

namespace aapdlp {
namespace {

// The drawing's geometry, in SVG units.
constexpr double width = 520;
constexpr double left = 72;
constexpr double right = width - 18;
constexpr double top = 18;
constexpr double bottom = 240;
constexpr double strip_height = 16;
constexpr double zero_band = 18;  // between the lowest decade and the floor that stands for zero

constexpr std::size_t colours = 6;

struct Tick {
  double position;
  std::string label;
};

/// 1, 2 or 5 times a power of ten, which divides a span into at most six parts.
double round_step(double span) {
  double step = std::pow(10, std::floor(std::log10(span / 6)));
  for (const double factor : {2.0, 2.5, 2.0}) {
    if (span / step > 6) step *= factor;
  }
  return step;
}

/// From zero to the largest x, with round ticks.
class HorizontalAxis {
 public:
  explicit HorizontalAxis(const Chart& chart) : end_(std::isfinite(chart.end) ? chart.end : 0) {
    for (const Series& series : chart.series) {
      for (const ChartPoint& point : series.points) {
        if (std::isfinite(point.x)) end_ = std::max(end_, point.x);
      }
    }
    if (end_ < 1e-9) end_ = 1;
  }

  [[nodiscard]] double position(double x) const { return left + (right - left) * x / end_; }

  [[nodiscard]] std::vector<Tick> ticks() const {
    const double step = round_step(end_);
    std::vector<Tick> ticks;
    for (int i = 0; i * step <= end_; ++i) ticks.push_back({position(i * step), label(i * step)});
    return ticks;
  }

 private:
  static std::string label(double x) {
    return x >= 1000 && x < 1e18 ? format_count(std::llround(x)) : fmt::format("{:g}", x);
  }

  double end_;
};

/// 0 to 100%, or any other range with round ticks.
class LinearAxis {
 public:
  explicit LinearAxis(const Chart& chart) : percent_(chart.scale == Chart::Scale::percent) {
    if (percent_) return;
    std::vector<double> values;
    for (const Series& series : chart.series) {
      for (const ChartPoint& point : series.points) {
        if (point.x >= series.points.back().x / 4 && std::abs(point.y) < 1e300)
          values.push_back(point.y);
      }
    }
    if (values.empty()) return;
    const auto [least, most] = std::ranges::minmax(values);
    const double middle = (least + most) / 2;
    // A narrower span would need longer labels than there is room for.
    const double half = std::max({0.6 * (most - least), 5e-4 * std::abs(middle), 1e-12});
    low_ = middle - half;
    high_ = middle + half;
  }

  /// Far outside the plot, a position is only roughly right.
  [[nodiscard]] double position(double y) const {
    return bottom - (bottom - top) * std::clamp((y - low_) / (high_ - low_), -100.0, 100.0);
  }

  [[nodiscard]] std::vector<Tick> ticks() const {
    const double step = percent_ ? 0.25 : round_step(high_ - low_);
    std::vector<Tick> ticks;
    for (auto i = std::llround(std::ceil(low_ / step)); static_cast<double>(i) * step <= high_;
         ++i) {
      const double y = static_cast<double>(i) * step;
      ticks.push_back({position(y), percent_ ? fmt::format("{}%", 100 * y) : label(y)});
    }
    return ticks;
  }

 private:
  /// "1.25e9" for "1.25e+09".
  static std::string label(double y) {
    std::string digits = fmt::format("{:g}", y);
    const std::size_t e = digits.find('e');
    if (e == std::string::npos) return digits;
    return digits.substr(0, e + 1) + std::to_string(std::stoi(digits.substr(e + 1)));
  }

  bool percent_;
  double low_ = 0;
  double high_ = 1;
};

/// Whole decades.
class LogarithmicAxis {
 public:
  explicit LogarithmicAxis(const Chart& chart) {
    for (const Series& series : chart.series) {
      for (const ChartPoint& point : series.points) include(point.y);
    }
    if (chart.tolerance) include(0.9 * *chart.tolerance);  // so that it is not the lowest line
    if (lowest_ > highest_) lowest_ = highest_ = 0;
    if (lowest_ == highest_) {
      --lowest_;
      ++highest_;
    }
  }

  [[nodiscard]] double position(double y) const {
    return y > 0 ? decade_position(std::log10(y)) : bottom;
  }

  [[nodiscard]] std::vector<Tick> ticks() const {
    std::vector<Tick> ticks;
    const int step = (highest_ - lowest_ + 8) / 9;
    for (int decade = lowest_; decade <= highest_; ++decade) {
      if (decade % step != 0) continue;
      ticks.push_back({decade_position(decade), decade == 0 ? "1" : fmt::format("1e{}", decade)});
    }
    if (has_zero_) ticks.push_back({bottom, "0"});
    return ticks;
  }

 private:
  void include(double y) {
    if (!std::isfinite(y)) return;
    has_zero_ = has_zero_ || y <= 0;
    if (y <= 0) return;
    lowest_ = std::min(lowest_, static_cast<int>(std::floor(std::log10(y))));
    highest_ = std::max(highest_, static_cast<int>(std::ceil(std::log10(y))));
  }

  [[nodiscard]] double decade_position(double decade) const {
    const double base = has_zero_ ? bottom - zero_band : bottom;
    return base - (base - top) * (decade - lowest_) / (highest_ - lowest_);
  }

  bool has_zero_ = false;
  int lowest_ = 400;  // beyond any double
  int highest_ = -400;
};

std::string line(const char* style, double x1, double y1, double x2, double y2) {
  return fmt::format(R"(<path class="{}" d="M{:.1f} {:.1f}L{:.1f} {:.1f}"/>)", style, x1, y1, x2,
                     y2);
}

std::string text(const char* anchor, double x, double y, const std::string& words) {
  return fmt::format(R"(<text text-anchor="{}" x="{:.1f}" y="{:.1f}">{}</text>)", anchor, x, y,
                     html_escaped(words));
}

/// Past the last colour, dashes tell the series apart.
std::string stroke(std::size_t series, const std::string& path) {
  constexpr std::array dashes{"none", "7 4", "1 4"};
  return fmt::format(R"(<path class="line c{}" stroke-dasharray="{}" d="{}"/>)", series % colours,
                     dashes[series / colours % dashes.size()], path);
}

template <class VerticalAxis>
std::string curve(const Series& series, std::size_t number, const HorizontalAxis& x,
                  const VerticalAxis& y) {
  std::string path;
  std::string dots;
  bool drawing = false;
  for (const ChartPoint& point : series.points) {
    const bool continues = drawing;
    drawing = std::isfinite(point.x) && std::isfinite(point.y);
    if (!drawing) continue;
    const std::string at = fmt::format("{:.1f} {:.1f}", x.position(point.x), y.position(point.y));
    path += (continues ? "L" : "M") + at;
    if (!series.dotted) dots.clear();
    dots += "M" + at + "h0";
  }
  return fmt::format(R"(<g><title>{}</title>{}<path class="end c{}" d="{}"/></g>)"
                     "\n",
                     html_escaped(series.label), stroke(number, path), number % colours, dots);
}

std::string strip(const Events& events, double y, const HorizontalAxis& x) {
  std::string marks;
  long last = -1;
  for (const double moment : events.x) {
    const long position = std::lround(x.position(moment));
    if (position != last) marks += fmt::format("M{} {}v10", position, y - 5);
    last = position;
  }
  return line("grid", left, y, right, y) + text("end", left - 6, y + 4, events.label) +
         fmt::format(R"(<path class="event" d="{}"/>)", marks);
}

/// The numbers of marks that lie close together are written as one label.
std::string marks_svg(std::vector<Mark> marks, const HorizontalAxis& x) {
  constexpr double room_for_label = 34;
  std::erase_if(marks, [](const Mark& mark) { return !std::isfinite(mark.x); });
  std::ranges::stable_sort(marks, {}, &Mark::x);
  std::string svg;
  for (std::size_t i = 0; i < marks.size();) {
    const std::size_t first = i;
    const double start = x.position(marks[first].x);
    for (; i < marks.size() && x.position(marks[i].x) <= start + room_for_label; ++i)
      svg += line("mark", x.position(marks[i].x), top - 2, x.position(marks[i].x), bottom);
    std::string label = fmt::format("#{}", marks[first].number);
    if (i > first + 1) label += fmt::format("-{}", marks[i - 1].number);
    svg += text("middle", start, top - 6, label);
  }
  return svg;
}

std::string legend(const Chart& chart) {
  std::string html;
  for (std::size_t i = 0; i < chart.series.size(); ++i) {
    if (chart.series[i].label.empty()) continue;
    html += fmt::format("<span>{}{}</span>", swatch_html(i), html_escaped(chart.series[i].label));
  }
  if (chart.tolerance) {
    html += fmt::format(R"(<span><svg class="swatch">{}</svg>tolerance</span>)",
                        line("tolerance", 0, 5, 22, 5));
  }
  return html.empty() ? "" : fmt::format(R"(<div class="legend">{}</div>)", html);
}

template <class VerticalAxis>
std::string figure_with(const Chart& chart, const VerticalAxis& y) {
  const HorizontalAxis x(chart);
  std::string svg;
  for (const Tick& tick : y.ticks()) {
    svg += line("grid", left, tick.position, right, tick.position);
    svg += text("end", left - 6, tick.position + 4, tick.label);
  }
  double below = bottom;
  for (const Events& events : chart.events) svg += strip(events, below += strip_height, x);
  if (!chart.events.empty()) below += 6;
  for (const Tick& tick : x.ticks()) {
    svg += line("grid", tick.position, top, tick.position, below);
    svg += text("middle", tick.position, below + 16, tick.label);
  }
  svg += text("middle", (left + right) / 2, below + 34, chart.x_label);
  if (chart.tolerance) {
    const double level = y.position(*chart.tolerance);
    svg += line("tolerance", left, level, right, level);
  }
  svg += marks_svg(chart.marks, x);
  // An inner viewport cuts off what leaves the plot, but for the width of a dot.
  svg += fmt::format(R"(<svg y="{0}" width="{1}" height="{2}" viewBox="0 {0} {1} {2}">)", top - 3,
                     width, bottom - top + 6);
  for (std::size_t i = 0; i < chart.series.size(); ++i) svg += curve(chart.series[i], i, x, y);
  svg += "</svg>";
  return fmt::format(R"(<figure><figcaption>{0}</figcaption>{1}<svg role="img" aria-label="{0}" )"
                     R"(viewBox="0 0 {2} {3}">{4}</svg></figure>)",
                     html_escaped(chart.title), legend(chart), width, below + 40, svg);
}

}  // namespace

std::string swatch_html(std::size_t series) {
  return fmt::format(R"(<svg class="swatch">{}</svg>)", stroke(series, "M1 5H21"));
}

std::string figure_html(const Chart& chart) {
  return chart.scale == Chart::Scale::logarithmic ? figure_with(chart, LogarithmicAxis(chart))
                                                  : figure_with(chart, LinearAxis(chart));
}

}  // namespace aapdlp
