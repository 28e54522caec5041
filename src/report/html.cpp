#include "report/html.h"

#include <fmt/format.h>

#include <algorithm>

#include "aapdlp/solve.h"
#include "report/text.h"

namespace aapdlp {
namespace {

// The series' colours are Okabe and Ito's, which colour-blind readers can tell apart.
constexpr const char* style_sheet = R"(
:root { color-scheme: light dark; --ink: #1c2128; --soft: #57606a; --rule: #e1e4e8;
  --paper: #fff; --blue: #0072b2; --good: #1a7f37; --bad: #cf222e; --stopped: #9a6700 }
@media (prefers-color-scheme: dark) { :root { --ink: #e6edf3; --soft: #a3adb8; --rule: #30363d;
  --paper: #0d1117; --blue: #3d9be0; --good: #3fb950; --bad: #f85149; --stopped: #d29922 } }
body { font: 15px/1.45 system-ui, sans-serif; color: var(--ink); background: var(--paper);
  max-width: 1100px; margin: 0 auto; padding: 24px }
h1 { font-size: 26px; margin: 0 0 4px }
h2 { font-size: 19px; margin: 32px 0 4px; padding-top: 16px; border-top: 1px solid var(--rule) }
h1, p, li, dd, .legend { overflow-wrap: anywhere }
p { margin: 4px 0 12px }
.note, footer, dt, th { color: var(--soft) }
.verdict { font-size: 18px; margin-top: 16px }
.wide { grid-column: 1 / -1 }
.good { color: var(--good) } .bad { color: var(--bad) } .stopped { color: var(--stopped) }
dl { display: grid; grid-template-columns: repeat(auto-fill, minmax(245px, 1fr)); gap: 10px 24px }
dt { font-size: 13px } dd { margin: 0; font-variant-numeric: tabular-nums }
dd > span { display: inline-block }
.plots { display: grid; gap: 20px 32px;
  grid-template-columns: repeat(auto-fill, minmax(min(420px, 100%), 1fr)) }
figure { margin: 0; break-inside: avoid } figcaption { font-weight: 600 }
figure > svg { width: 100%; overflow: visible } text { font-size: 12px; fill: var(--soft) }
.legend { font-size: 13px; display: flex; flex-wrap: wrap; gap: 0 14px }
.swatch { width: 22px; height: 10px; margin-right: 5px }
path { fill: none } .grid { stroke: var(--rule) } .event { stroke: var(--ink) }
.tolerance { stroke: var(--ink); stroke-dasharray: 4 3 } .mark { stroke: var(--soft) }
.line, .end { stroke-width: 1.5; stroke-linejoin: round; stroke-linecap: round }
.end { stroke-width: 6 } g:hover .line, .swatch .line { stroke-width: 3 }
.c0 { stroke: var(--blue) } .c1 { stroke: #d55e00 } .c2 { stroke: #009e73 }
.c3 { stroke: #cc79a7 } .c4 { stroke: #e69f00 } .c5 { stroke: #56b4e9 }
.plots + .table, .plots + p { margin-top: 12px }
.table { overflow-x: auto } table { border-collapse: collapse; font-variant-numeric: tabular-nums }
th { font-size: 13px; font-weight: 400; vertical-align: bottom } td { white-space: nowrap }
th, td { text-align: right; padding: 4px 0 4px 24px; border-bottom: 1px solid var(--rule) }
tr > :first-child { text-align: left; padding-left: 0 }
.words th, .words td { text-align: left; vertical-align: top }
.words td:first-child, .words td:last-child { white-space: normal; overflow-wrap: anywhere }
.bar { display: inline-block; width: 110px; height: 10px; margin-left: 8px;
  background: var(--rule); print-color-adjust: exact }
.bar span { display: block; height: 100%; background: var(--blue) }
details { margin-top: 32px } summary { cursor: pointer; font-weight: 600 }
footer { margin-top: 32px; font-size: 13px }
)";

std::string row_html(const char* tag, const Cells& cells) {
  std::string html = "<tr>";
  for (const std::string& cell : cells) html += fmt::format("<{0}>{1}</{0}>", tag, cell);
  return html + "</tr>\n";
}

}  // namespace

std::string page_html(const std::string& title, const std::string& body) {
  return fmt::format(R"(<!DOCTYPE html>
<html lang="en"><head><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{0}</title><style>{1}</style></head>
<body><h1>{0}</h1>
{2}
<footer>Written by aapdlp {3}</footer></body></html>
)",
                     html_escaped(title), style_sheet, body, version());
}

std::string section_html(const std::string& title, const std::string& note,
                         const std::string& body) {
  return fmt::format("<section><h2>{}</h2><p class=\"note\">{}</p>\n{}</section>\n",
                     html_escaped(title), html_escaped(note), body);
}

std::string grid_html(const std::string& figures) {
  return fmt::format("<div class=\"plots\">{}</div>\n", figures);
}

std::string table_html(const Cells& headings, const std::vector<Cells>& rows, Holding holding) {
  std::string html = row_html("th", headings);
  for (const Cells& row : rows) html += row_html("td", row);
  return fmt::format("<div class=\"table{}\"><table>{}</table></div>\n",
                     holding == Holding::words ? " words" : "", html);
}

std::string bar_html(const std::string& label, double part, double whole) {
  const double share = whole > 0 ? std::clamp(part / whole, 0.0, 1.0) : 0;
  return fmt::format(R"({}<span class="bar"><span style="width:{:.1f}%"></span></span>)", label,
                     100 * share);
}

}  // namespace aapdlp
