#pragma once

#include <string>

#include "model/lp.h"
#include "model/solution.h"
#include "parallel/comm.h"

// Models and solutions in HDF5. Each rank reads and writes its own slice. Every call is
// collective, a failure is an Error on all ranks, and a file appears whole or not at all.

namespace aapdlp {

enum class Hdf5Kind { not_hdf5, model, solution, checkpoint, unknown };

/// By content. What is missing, unreadable or not a regular file is `not_hdf5`, and is not read.
/// A damaged file is `unknown`; the functions that read it name the fault.
[[nodiscard]] Hdf5Kind hdf5_kind(const Comm& comm, const std::string& path);

/// A validated model, with rows split by nonzeros and columns evenly.
[[nodiscard]] Lp read_hdf5_model(const Comm& comm, const std::string& path);
void write_hdf5_model(const Comm& comm, const std::string& path, const Lp& lp);

/// Split as `lp` is. Only the sizes and names of `lp` are used, so its matrix may be gone.
/// A checkpoint is read as the point it has reached.
[[nodiscard]] Solution read_hdf5_solution(const Comm& comm, const std::string& path, const Lp& lp);
void write_hdf5_solution(const Comm& comm, const std::string& path, const Lp& lp,
                         const Solution& solution);

}  // namespace aapdlp
