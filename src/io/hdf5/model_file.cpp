#include <algorithm>
#include <array>
#include <string_view>

#include "aapdlp/error.h"
#include "io/hdf5/hdf5_io.h"
#include "io/hdf5/ragged.h"
#include "io/hdf5/reader.h"
#include "io/hdf5/writer.h"
#include "model/dense_rows.h"
#include "model/distribute.h"

namespace aapdlp {
namespace {

using hdf5::Reader;

/// A misspelt or misplaced optional entry would otherwise give another model without a word.
void refuse_strangers(const Reader& reader) {
  constexpr std::array<std::string_view, 13> known{
      "name",      "maximise",  "constant", "cost",  "lower",        "upper",    "row_lower",
      "row_upper", "row_start", "column",   "value", "column_names", "row_names"};
  for (const auto& [name, entry] : reader.entries()) {
    if (entry == Reader::Entry::group || name.find('/') != std::string::npos) continue;
    if (std::find(known.begin(), known.end(), name) != known.end()) continue;
    reader.fail("'" + name + "' is no part of a model; data of your own may go in a group");
  }
  for (const std::string name : {"maximise", "maximize", "sense", "constant", "offset"}) {
    if (!reader.has_attribute(name)) continue;
    reader.fail("the attribute '" + name +
                "' would be ignored; use the datasets 'maximise' and 'constant'");
  }
}

void read_scalars(const Reader& reader, Lp& lp) {
  if (reader.has("name")) lp.name = reader.text("name");
  if (reader.has("constant")) lp.constant = reader.scalar<double>("constant");
  if (!reader.has("maximise")) return;
  const auto maximise = reader.scalar<std::int64_t>("maximise");
  if (maximise != 0 && maximise != 1) reader.fail("'maximise' must be 0 or 1");
  lp.maximise = maximise == 1;
}

struct Share {
  std::size_t rows;     ///< so that all ranks get about as many nonzeros
  bool has_dense_rows;  ///< on any rank
};

Share share_of_rows(const Reader& reader, std::int64_t rows, std::int64_t nonzeros) {
  const Comm& comm = reader.comm();
  if (comm.size() == 1) return {static_cast<std::size_t>(rows), false};
  const std::int64_t even = even_share(rows, comm.rank(), comm.size()).count;
  std::vector<std::int64_t> work = hdf5::read_offsets(reader, "row_start", even, "column");
  bool has_dense_rows = false;
  for (std::int64_t i = 0; i < even; ++i) {
    const std::int64_t length = work[i + 1] - work[i];
    const bool is_split = is_dense(length, nonzeros, comm.size());
    has_dense_rows |= is_split;
    work[i] = 1 + (is_split ? 0 : length);
  }
  work.pop_back();
  return {balanced_count(comm, work), comm.any(has_dense_rows)};
}

}  // namespace

Lp read_hdf5_model(const Comm& comm, const std::string& path) {
  const Reader reader(comm, path);
  reader.require_format(hdf5::model_format);
  const std::int64_t all_columns = reader.length("cost");
  const std::int64_t all_rows = reader.length("row_lower");
  const std::int64_t all_nonzeros = reader.length("column");
  refuse_strangers(reader);
  reader.collectively([&] {
    require_index_fits(all_columns, "columns");
    require_index_fits(all_rows, "rows");
    require_index_fits(all_nonzeros / comm.size(), "nonzeros on each rank");
  });
  const std::size_t columns = even_share(all_columns, comm.rank(), comm.size()).count;
  const auto [rows, has_dense_rows] = share_of_rows(reader, all_rows, all_nonzeros);

  Lp lp;
  read_scalars(reader, lp);
  lp.matrix.start = hdf5::read_offsets(reader, "row_start", rows, "column");
  lp.cost = reader.slices<double>("cost", columns);
  lp.lower = reader.slices<double>("lower", columns);
  lp.upper = reader.slices<double>("upper", columns);
  lp.row_lower = reader.slices<double>("row_lower", rows);
  lp.row_upper = reader.slices<double>("row_upper", rows);
  // Names come before the matrix, so that the memory which checks them is free again by then.
  lp.column_names = hdf5::read_names(reader, "column_names", columns);
  lp.row_names = hdf5::read_names(reader, "row_names", rows);
  const std::size_t entries = has_dense_rows
                                  ? even_share(all_nonzeros, comm.rank(), comm.size()).count
                                  : lp.matrix.nonzeros();
  lp.matrix.index = reader.indices("column", entries, all_columns);
  lp.matrix.value = reader.slices<double>("value", entries);
  if (has_dense_rows) split_dense_rows(comm, lp);
  try {
    validate(comm, lp);
  } catch (const Error& error) {
    reader.fail(error.what());
  }
  return lp;
}

void write_hdf5_model(const Comm& comm, const std::string& path, const Lp& lp) {
  hdf5::Writer writer(comm, path, hdf5::model_format);
  writer.value("name", lp.name);
  writer.value("maximise", std::int64_t{lp.maximise ? 1 : 0});
  writer.value("constant", lp.constant);
  writer.slices<double>("cost", lp.cost);
  writer.slices<double>("lower", lp.lower);
  writer.slices<double>("upper", lp.upper);
  writer.slices<double>("row_lower", lp.row_lower);
  writer.slices<double>("row_upper", lp.row_upper);
  const auto write_matrix = [&](const SparseRows& matrix) {
    hdf5::write_offsets(comm, writer, "row_start", matrix.start);
    writer.integers<Index>("column", matrix.index);
    writer.slices<double>("value", matrix.value);
  };
  if (lp.dense.rows.empty()) {
    write_matrix(lp.matrix);
  } else {
    write_matrix(whole_rows(comm, lp));
  }
  hdf5::write_names(comm, writer, "column_names", lp.column_names);
  hdf5::write_names(comm, writer, "row_names", lp.row_names);
  writer.finish();
  writer.publish();
}

}  // namespace aapdlp
