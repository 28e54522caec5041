#include "report/history.h"

#include <fcntl.h>
#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <fstream>
#include <optional>
#include <string_view>
#include <system_error>
#include <tuple>
#include <type_traits>
#include <utility>
#include <vector>

#include "aapdlp/error.h"
#include "io/atomic_file.h"
#include "io/text/input.h"
#include "io/text/printable.h"
#include "report/text.h"

namespace aapdlp {
namespace {

/// Bounds the rows that a node's failure can take with it.
constexpr double seconds_between_syncs = 10;

constexpr int latest_version = 2;

template <class Row, class Visit>
void for_each_column(int version, Row& row, Visit visit) {
  visit("iterations", row.iterations);
  visit("seconds", row.seconds);
  visit("objective", row.quality.objective);
  visit("dual_objective", row.quality.dual_objective);
  visit("primal_residual", row.quality.primal_residual);
  visit("dual_residual", row.quality.dual_residual);
  visit("gap", row.quality.gap);
  visit("max_violation", row.quality.max_violation);
  visit("fixed_point_residual", row.fixed_point_residual);
  visit("primal_weight", row.primal_weight);
  visit("restarts", row.restarts);
  visit("anderson_accepted", row.anderson_accepted);
  visit("anderson_rejected", row.anderson_rejected);
  visit("working_fraction", row.working_fraction);
  if (version < 2) return;
  visit("worst_row", row.worst_row);
  visit("worst_column", row.worst_column);
  visit("phase", row.phase);
  visit("blocks", row.blocks);
}

std::string header_line(int version) {
  std::string line;
  const Progress any;
  for_each_column(version, any, [&](const char* name, auto) { line += fmt::format("{},", name); });
  line.back() = '\n';
  return line;
}

std::string row_line(int version, const Progress& row) {
  std::string line;
  // The plus turns a bool into 0 or 1.
  for_each_column(version, row,
                  [&](const char*, auto value) { line += fmt::format("{},", +value); });
  line.back() = '\n';
  return line;
}

/// Without the quotes and blanks that a spreadsheet may have added.
std::vector<std::string> cells_of(std::string_view line) {
  constexpr std::string_view padding = " \t\"";
  std::vector<std::string> cells(1);
  for (const char c : line) {
    if (c == ',') {
      cells.emplace_back();
    } else if (!cells.back().empty() || padding.find(c) == std::string_view::npos) {
      cells.back() += c;
    }
  }
  for (std::string& cell : cells) cell.erase(cell.find_last_not_of(padding) + 1);
  return cells;
}

/// Reads rows by the names in a header. Both steps throw Error with the cause alone.
class RowParser {
 public:
  explicit RowParser(std::string_view header) {
    const std::vector<std::string> names = cells_of(header);
    width_ = names.size();
    version_ = std::ranges::count(names, "phase") > 0 ? 2 : 1;
    const Progress any;
    for_each_column(version_, any, [&](const char* name, auto) {
      positions_.push_back(std::find(names.begin(), names.end(), name) - names.begin());
      if (positions_.back() < width_) return;
      throw Error(
          fmt::format("no column '{}'; expected a header with commas, as from --history", name));
    });
  }

  [[nodiscard]] int version() const { return version_; }

  [[nodiscard]] bool is_short(std::string_view line) const {
    return cells_of(line).size() < width_;
  }

  [[nodiscard]] Progress parse(std::string_view line) const {
    const std::vector<std::string> cells = cells_of(line);
    if (cells.size() != width_) {
      throw Error(fmt::format("{} cells, where the header has {}", cells.size(), width_));
    }
    Progress row{.quality = {}, .phase = unknown_phase};
    auto position = positions_.begin();
    for_each_column(version_, row, [&]<class T>(const char* name, T& field) {
      const std::string& cell = cells[*position++];
      const std::optional<double> value = parse_number(cell.empty() ? "nan" : cell);
      if (!value || (std::is_integral_v<T> && !(*value >= 0 && *value < 9e18))) {
        throw Error(fmt::format("{} is not a value for {}", excerpt(cell), name));
      }
      field = static_cast<T>(*value);
    });
    return row;
  }

 private:
  int version_ = 0;
  std::size_t width_ = 0;
  std::vector<std::size_t> positions_;
};

}  // namespace

History::History(std::string path) : path_(std::move(path)), version_(latest_version) {}

History::~History() {
  if (descriptor_ >= 0) ::close(descriptor_);  // the solve has failed, and that is what is reported
}

void History::keep_rows_up_to(std::int64_t iteration) {
  std::ifstream file(path_, std::ios::binary);
  std::string line;
  const auto next_whole_line = [&] { return std::getline(file, line) && !file.eof(); };
  if (!next_whole_line()) return;
  if (line + '\n' != header_line(1) && line + '\n' != header_line(latest_version)) return;
  const RowParser parser(line);
  version_ = parser.version();
  size_ = file.tellg();
  try {
    while (next_whole_line()) {
      const Progress row = parser.parse(line);
      if (row.iterations > iteration) return;
      trace_.add(row);
      size_ += static_cast<std::int64_t>(line.size()) + 1;
    }
  } catch (const Error&) {
    return;  // a crash tore this row, and the history goes on from the one before
  }
}

void History::begin(std::int64_t resumed_from) {
  if (path_.empty()) return;
  const bool stream = is_stream(path_);
  if (resumed_from > 0 && !stream) keep_rows_up_to(resumed_from);
  descriptor_ = open_for_appending(path_);
  if (descriptor_ < 0 || (!stream && ::ftruncate(descriptor_, size_) != 0)) failure_ = errno;
  if (size_ == 0) append(header_line(version_));
}

void History::add(const Progress& progress) {
  if (trace_.seen() > 0 && progress.iterations <= trace_.points().back().iterations) return;
  trace_.add(progress);
  if (descriptor_ >= 0) append(row_line(version_, progress));
}

void History::append(const std::string& line) {
  std::string_view rest = line;
  while (failure_ == 0 && !rest.empty()) {
    const ssize_t written = ::write(descriptor_, rest.data(), rest.size());
    if (written >= 0) rest.remove_prefix(written);
    if (written < 0 && errno != EINTR) failure_ = errno;
  }
  if (failure_ != 0) return;
  size_ += static_cast<std::int64_t>(line.size());
  if (since_sync_.seconds() < seconds_between_syncs) return;
  if (::fsync(descriptor_) != 0 && errno != EINVAL) failure_ = errno;  // a pipe cannot be synced
  since_sync_ = {};
}

void History::close() {
  if (descriptor_ >= 0) {
    // Drop a half-written row. If that fails too, readers skip it.
    if (failure_ != 0 && !is_stream(path_)) std::ignore = ::ftruncate(descriptor_, size_);
    if (::close(std::exchange(descriptor_, -1)) != 0 && failure_ == 0) failure_ = errno;
  }
  if (failure_ == 0) return;
  throw Error(fmt::format("cannot write {}: {}", path_, std::generic_category().message(failure_)));
}

Trace read_history(const std::string& path) {
  text::Input input(text::open_file(path), path);
  std::optional<RowParser> parser;
  Trace trace;
  std::int64_t number = 0;
  std::string fault;  // of a row cut short, which only the last may be
  for (std::string_view line; input.next(line);) {
    ++number;
    if (line.find_first_not_of(", \t") == std::string_view::npos) continue;
    if (!fault.empty()) throw Error(fault);
    try {
      if (parser) {
        trace.add(parser->parse(line));
      } else {
        parser.emplace(line);
      }
    } catch (const Error& error) {
      fault = fmt::format("{}, line {}: {}", path, number, error.what());
      if (!parser || !parser->is_short(line)) throw Error(fault);
    }
  }
  if (trace.seen() == 0) throw Error(path + " has no rows");
  return trace;
}

}  // namespace aapdlp
