#pragma once

#include <cstdint>

#include "aapdlp/error.h"
#include "kernels/pdhg_map.h"
#include "model/archive.h"

namespace aapdlp {

/// Where a phase stands with the block preconditioner. Checkpoints store these numbers.
enum class BlockUse : std::int64_t { undecided, wanted, in_use, never };

/// The counts and step sizes of a phase. They outlive a method that has to be replaced.
struct IterationState {
  std::int64_t iterations = 0;
  std::int64_t restarts = 0;
  std::int64_t anderson_accepted = 0;
  std::int64_t anderson_rejected = 0;
  double step = 0;                        ///< gamma
  double primal_weight = 1;               ///< omega
  double fixed_point_residual = 0;        ///< at the last check
  std::int64_t polishing_iterations = 0;  ///< these are no part of `iterations`
  BlockUse blocks = BlockUse::undecided;
  std::int64_t blocks_since = 0;  ///< the iteration at which they came into use

  [[nodiscard]] std::int64_t all_iterations() const { return iterations + polishing_iterations; }
  [[nodiscard]] bool has_blocks() const { return blocks == BlockUse::in_use; }
  [[nodiscard]] Steps steps() const { return {step / primal_weight, step * primal_weight}; }

  void serialise(Archive& archive) {
    archive.value("state/iterations", iterations);
    archive.value("state/restarts", restarts);
    archive.value("state/anderson_accepted", anderson_accepted);
    archive.value("state/anderson_rejected", anderson_rejected);
    archive.value("state/step", step);
    archive.value("state/primal_weight", primal_weight);
    archive.value("state/fixed_point_residual", fixed_point_residual);
    serialise_if_present(archive, "state/polishing_iterations", polishing_iterations);
    if (archive.loading() && !archive.has("state/blocks")) return;
    auto use = static_cast<std::int64_t>(blocks);
    archive.value("state/blocks/use", use);
    blocks = static_cast<BlockUse>(use);
    if (blocks < BlockUse::undecided || blocks > BlockUse::never)
      throw Error("the checkpoint's preconditioner is of an unknown kind");
    archive.value("state/blocks/since", blocks_since);
  }
};

}  // namespace aapdlp
