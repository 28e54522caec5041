#include <algorithm>
#include <array>
#include <cmath>

#include "aapdlp/error.h"
#include "io/hdf5/hdf5_io.h"
#include "io/hdf5/reader.h"
#include "io/hdf5/writer.h"

namespace aapdlp {
namespace {

struct Field {
  const char* name;
  std::vector<double> Solution::*values;
  bool Solution::*present;
  bool by_row;
};

constexpr std::array<Field, 5> fields{{
    {"x", &Solution::x, &Solution::has_x, false},
    {"y", &Solution::y, &Solution::has_y, true},
    {"reduced_costs", &Solution::reduced_costs, &Solution::has_reduced_costs, false},
    {"primal_ray", &Solution::primal_ray, &Solution::has_primal_ray, false},
    {"dual_ray", &Solution::dual_ray, &Solution::has_dual_ray, true},
}};

std::vector<double> read_field(const hdf5::Reader& reader, const Field& field, const Lp& lp) {
  const std::string name = field.name;
  const Extent mine = reader.comm().extent(field.by_row ? lp.local_rows() : lp.local_columns());
  if (const std::int64_t length = reader.length(name); length != mine.total) {
    reader.fail("'" + name + "' has " + std::to_string(length) + " elements, but the model has " +
                std::to_string(mine.total) + (field.by_row ? " rows" : " columns"));
  }
  std::vector<double> values = reader.slices<double>(name, mine.count);
  reader.collectively([&] {
    const auto bad = std::find_if(values.begin(), values.end(),
                                  [](double value) { return !std::isfinite(value); });
    if (bad == values.end()) return;
    const auto i = static_cast<Index>(bad - values.begin());
    throw Error("'" + name + "' is not a finite number for " +
                (field.by_row ? "row " + row_name(lp, i, mine.first)
                              : "column " + column_name(lp, i, mine.first)));
  });
  return values;
}

}  // namespace

Solution read_hdf5_solution(const Comm& comm, const std::string& path, const Lp& lp) {
  const hdf5::Reader reader(comm, path);
  const bool is_checkpoint = reader.kind() == hdf5::checkpoint_format.kind;
  reader.require_format(is_checkpoint ? hdf5::checkpoint_format : hdf5::solution_format);
  Solution solution;
  for (const Field& field : fields) {
    solution.*field.present = reader.has(field.name);
    if (solution.*field.present) solution.*field.values = read_field(reader, field, lp);
  }
  if (!solution.has_x && !solution.has_y && !solution.has_primal_ray && !solution.has_dual_ray) {
    reader.fail("it has none of the datasets 'x', 'y', 'primal_ray' and 'dual_ray'");
  }
  if (reader.has("status")) solution.status = reader.text("status");
  if (reader.has("objective")) solution.objective = reader.scalar<double>("objective");
  return solution;
}

void write_hdf5_solution(const Comm& comm, const std::string& path, const Lp& /*lp*/,
                         const Solution& solution) {
  hdf5::Writer writer(comm, path, hdf5::solution_format);
  writer.value("status", solution.status);
  writer.value("objective", solution.objective);
  for (const Field& field : fields) {
    if (solution.*field.present) writer.slices<double>(field.name, solution.*field.values);
  }
  writer.finish();
  writer.publish();
}

}  // namespace aapdlp
