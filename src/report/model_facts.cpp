#include "report/model_facts.h"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <initializer_list>
#include <span>

#include "report/text.h"

namespace aapdlp {
namespace {

using Values = std::span<const double>;

Range range_of(const Comm& comm, std::initializer_list<Values> arrays) {
  Range range;
  for (const Values values : arrays) {
    for (const double value : values) {
      if (value == 0 || std::isinf(value)) continue;
      range.smallest = std::min(range.smallest, std::abs(value));
      range.largest = std::max(range.largest, std::abs(value));
    }
  }
  return {comm.reduced(range.smallest, Reduce::min), comm.reduced(range.largest, Reduce::max)};
}

BoundKinds kinds_of(const Comm& comm, Values lower, Values upper) {
  std::array<std::int64_t, 4> counts{};
  for (std::size_t i = 0; i < lower.size(); ++i) {
    const int open_sides = (std::isinf(lower[i]) ? 1 : 0) + (std::isinf(upper[i]) ? 1 : 0);
    ++counts[lower[i] == upper[i] ? 0 : 1 + open_sides];
  }
  comm.allreduce(counts, Reduce::sum);
  return {counts[0], counts[1], counts[2], counts[3]};
}

std::string describe(const Range& range) {
  if (range.largest == 0) return "none";
  return fmt::format("[{:.0e}, {:.0e}]", range.smallest, range.largest);
}

std::string describe(const BoundKinds& kinds, const char* equal, const char* two_sided) {
  return fmt::format("{} {}, {} {}, {} one-sided, {} free", format_count(kinds.equal), equal,
                     format_count(kinds.two_sided), two_sided, format_count(kinds.one_sided),
                     format_count(kinds.free));
}

}  // namespace

std::string ModelFacts::sizes() const {
  return fmt::format("{}, {}, {}", counted(rows, "row"), counted(columns, "column"),
                     counted(nonzeros, "nonzero"));
}

ModelFacts facts_of(const Comm& comm, const Lp& lp) {
  return {.name = lp.name,
          .maximise = lp.maximise,
          .rows = comm.extent(lp.row_lower.size()).total,
          .columns = comm.extent(lp.cost.size()).total,
          .nonzeros = comm.extent(lp.local_nonzeros()).total,
          .row_kinds = kinds_of(comm, lp.row_lower, lp.row_upper),
          .column_kinds = kinds_of(comm, lp.lower, lp.upper),
          .matrix = range_of(comm, {lp.matrix.value, lp.dense.parts.value}),
          .cost = range_of(comm, {lp.cost}),
          .row_bounds = range_of(comm, {lp.row_lower, lp.row_upper}),
          .column_bounds = range_of(comm, {lp.lower, lp.upper})};
}

void print_facts(const Log& log, const std::string& path, const ModelFacts& facts) {
  log.field("Model", facts.name.empty() ? path : fmt::format("{} ({})", path, facts.name));
  log.field("Sense", facts.maximise ? "maximise" : "minimise");
  log.field("Size", facts.sizes());
  log.field("Rows", describe(facts.row_kinds, "equality", "ranged"));
  log.field("Columns", describe(facts.column_kinds, "fixed", "boxed"));
  log.field("Matrix range", describe(facts.matrix));
  log.field("Cost range", describe(facts.cost));
  log.field("Row bound range", describe(facts.row_bounds));
  log.field("Column bound range", describe(facts.column_bounds));
}

}  // namespace aapdlp
