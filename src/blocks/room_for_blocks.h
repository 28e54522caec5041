#pragma once

#include <cstddef>
#include <functional>

#include "aapdlp/error.h"
#include "parallel/comm.h"

namespace aapdlp {

/// Thrown on all ranks. The solve can go on with diagonal steps.
class NoRoomForBlocks : public Error {
 public:
  NoRoomForBlocks()
      : Error("the block preconditioner does not fit in memory; use --preconditioner diagonal") {}
};

/// Memory that must stay free for the rest of the solve, as so many arrays of one size.
struct SpareRoom {
  std::size_t arrays = 0, bytes_each = 0;
};

/// Runs `work`, which must not communicate. Throws NoRoomForBlocks if, on any rank, it runs out of
/// memory, meets a block that is too dense to index, or does not leave the spare room. Collective.
void within_memory(const Comm& comm, SpareRoom spare, const std::function<void()>& work);

}  // namespace aapdlp
