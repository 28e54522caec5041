#pragma once

#include <functional>
#include <memory>
#include <string>
#include <vector>

#include "model/archive.h"
#include "parallel/comm.h"

// Checkpoints as files: checksums, the format version, and keeping the previous one as PATH.prev.
// Every call is collective, and a failure is an Error on all ranks.

namespace aapdlp {

/// Writes what `save` gives to a temporary file, reads it back, and only then makes it `path`.
/// A failure, or a kill at any moment, leaves the last sound checkpoint where
/// `open_checkpoint` finds it. An HDF5 file of another kind, or of a later version, is not
/// replaced.
void write_checkpoint(const Comm& comm, const std::string& path,
                      const std::function<void(Archive&)>& save);

/// The newest sound checkpoint, with a line in `warnings` if that is not `path` itself.
/// Null if there is no checkpoint at all; an Error if there are only damaged ones.
[[nodiscard]] std::unique_ptr<Archive> open_checkpoint(const Comm& comm, const std::string& path,
                                                       std::vector<std::string>& warnings);

}  // namespace aapdlp
