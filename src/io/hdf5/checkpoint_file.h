#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "io/claim.h"
#include "model/archive.h"
#include "parallel/comm.h"

// Checkpoints as files: checksums, the format version, and keeping the previous one as PATH.prev.
// Every call but the accessors is collective, and a failure is an Error on all ranks.

namespace aapdlp {

/// A checkpoint that has been found sound, and is open for loading.
class SavedCheckpoint : public Archive {
 public:
  [[nodiscard]] virtual const std::string& path() const = 0;
};

/// The newest sound checkpoint, with a line in `warnings` if that is not `path` itself.
/// Null if there is no checkpoint at all; an Error if there are only damaged ones.
/// It takes no claim, so a run may be writing `path`.
[[nodiscard]] std::unique_ptr<SavedCheckpoint> open_checkpoint(const Comm& comm,
                                                               const std::string& path,
                                                               std::vector<std::string>& warnings);

/// The checkpoints of one run, which no other run may write while this object lives.
class CheckpointFile {
 public:
  /// Throws an Error that names the other run, if one is using `path`.
  CheckpointFile(const Comm& comm, std::string path);

  /// As `open_checkpoint`. What it finds is then this run's own, to be replaced as it goes on.
  [[nodiscard]] std::unique_ptr<SavedCheckpoint> resume(std::vector<std::string>& warnings);

  /// For a run that starts afresh: the name that the first `write` will give to an earlier run's
  /// checkpoint, or nothing if there is none.
  [[nodiscard]] std::optional<std::string> name_for_earlier();

  /// Writes what `save` gives to a temporary file, reads it back, and only then makes it `path`.
  /// A failure, or a kill at any moment, leaves the last sound checkpoint where `open_checkpoint`
  /// finds it. An HDF5 file that is no checkpoint is not replaced.
  void write(const std::function<void(Archive&)>& save);

  /// Throws an Error if another run has taken the checkpoint over.
  void require_held();

 private:
  /// What lies at the path, if anything does.
  enum class Newest { of_earlier_run, sound, damaged };

  // These are for rank 0.
  [[nodiscard]] const std::string& choose_name_for_earlier();
  void make_way();

  Comm comm_;
  std::string path_;
  Newest newest_ = Newest::of_earlier_run;
  std::string name_for_earlier_;
  std::optional<Claim> claim_;  // on rank 0
};

/// The only checkpoint of a run that starts afresh.
void write_checkpoint(const Comm& comm, const std::string& path,
                      const std::function<void(Archive&)>& save);

}  // namespace aapdlp
