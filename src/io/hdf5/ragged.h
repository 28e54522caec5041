#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "io/hdf5/reader.h"
#include "io/hdf5/writer.h"
#include "model/lp.h"

// Items of varying length, such as rows and names, stored end to end beside their offsets. In the
// file the offsets are global, and in memory each rank's start at 0. Every call is collective.

namespace aapdlp::hdf5 {

void write_offsets(const Comm& comm, Writer& writer, const std::string& name,
                   const std::vector<std::int64_t>& start);

/// The offsets of this rank's `items` within the array `parts`, which they must cover exactly.
[[nodiscard]] std::vector<std::int64_t> read_offsets(const Reader& reader, const std::string& name,
                                                     std::size_t items, const std::string& parts);

/// Writes nothing for a model without names.
void write_names(const Comm& comm, Writer& writer, const std::string& name, const Names& names);

/// This rank's `count` names, or none if the file has none. They may be stored as `write_names`
/// does it or as an array of strings. An empty or repeated name is an Error.
[[nodiscard]] Names read_names(const Reader& reader, const std::string& name, std::size_t count);

}  // namespace aapdlp::hdf5
