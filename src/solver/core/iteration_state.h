#pragma once

#include <cstdint>
#include <utility>

#include "aapdlp/error.h"
#include "kernels/pdhg_map.h"
#include "model/archive.h"

namespace aapdlp {

/// Where a phase stands with the block preconditioner. Checkpoints store these numbers.
enum class BlockUse : std::int64_t { undecided, wanted, in_use, never, unwanted };

/// What `auto` has seen. Costs are in diagonal iterations on the whole model.
struct MetricRecord {
  /// The recent error, at some cost.
  struct Mark {
    double cost = 0;
    double error = infinity;
  };

  Mark now = {};
  Mark earlier = {}, earliest = {};      ///< each at twice the cost of the one before, or more
  Mark at_change = {};                   ///< to blocks; the two before stay as they were then
  double least_since_change = infinity;  ///< of the recent errors
  std::int64_t counted_iterations = 0;
  double cost_with_blocks = 0;  ///< of an iteration, as last counted; or 0
  double next_trial = 0;        ///< the cost before which blocks are not tried
  double diagonal_weight = 1;   ///< omega, at the change to blocks

  void serialise(Archive& archive) {
    const std::string group = "state/blocks/record/";
    for (const auto& [name, mark] :
         {std::pair("now", &now), std::pair("earlier", &earlier), std::pair("earliest", &earliest),
          std::pair("at_change", &at_change)}) {
      serialise_if_present(archive, group + name + "/cost", mark->cost);
      serialise_if_present(archive, group + name + "/error", mark->error);
    }
    serialise_if_present(archive, group + "least_since_change", least_since_change);
    serialise_if_present(archive, group + "cost_with_blocks", cost_with_blocks);
    serialise_if_present(archive, group + "next_trial", next_trial);
    serialise_if_present(archive, group + "diagonal_weight", diagonal_weight);
    serialise_if_present(archive, group + "counted_iterations", counted_iterations);
  }
};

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
  std::int64_t metric_since = 0;  ///< the iteration at which blocks were last taken up or left
  MetricRecord record = {};

  [[nodiscard]] std::int64_t all_iterations() const { return iterations + polishing_iterations; }
  [[nodiscard]] bool has_blocks() const {
    return blocks == BlockUse::in_use || blocks == BlockUse::unwanted;
  }
  [[nodiscard]] std::int64_t iterations_with_metric() const { return iterations - metric_since; }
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
    if (blocks < BlockUse::undecided || blocks > BlockUse::unwanted)
      throw Error("the checkpoint's preconditioner is of an unknown kind");
    archive.value("state/blocks/since", metric_since);
    record.serialise(archive);
  }
};

}  // namespace aapdlp
