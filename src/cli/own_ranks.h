#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "cli/commands.h"
#include "parallel/comm.h"

// `--ranks N`: the program runs itself under MPI's launcher, and waits as the ranks' parent. The
// two talk through rank 0's standard streams, which every launcher forwards from any host: the end
// of its input asks for a stop, and a line of its error stream brings back the exit code. Launchers
// differ in what they do with signals and with exit codes.

namespace aapdlp::cli {

/// The ranks that a value of `ranks` or `threads` asks for, or 0 for no particular count. Threads
/// are only an allowance: the CPUs limit them, and a launcher's count overrides them. Throws
/// UsageError for a value that is no count.
[[nodiscard]] int rank_count(std::string_view name, std::string_view value);

/// Removes --ranks and --threads from the arguments of `solve`, and returns the last count, or 0.
[[nodiscard]] int take_rank_count(std::vector<std::string>& arguments);

/// Throws UsageError unless `asked` is 0 or the size of `world`.
void require_rank_count(const Comm& world, int asked);

/// Whether the environment is that of a rank which some launcher has started.
[[nodiscard]] bool is_under_launcher();

/// For the parent, which must not have started MPI: runs the program with these arguments on that
/// many ranks. No rank is left when it returns or the parent dies. A failure has been reported by
/// then, once.
[[nodiscard]] ExitCode launch_own_ranks(int ranks, const std::vector<std::string>& arguments);

/// For a rank: removes the argument by which the parent marks its own, and says if it was there.
[[nodiscard]] bool take_own_rank_mark(std::vector<std::string>& arguments);

/// For rank 0: from now on, the parent's request for a stop makes `stop_signalled` true.
void heed_parent(const std::vector<std::string>& arguments);

/// For rank 0, after which all ranks exit with 0. False if it could not be sent.
[[nodiscard]] bool send_to_parent(ExitCode code);

}  // namespace aapdlp::cli
