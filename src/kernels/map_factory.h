#pragma once

#include <memory>
#include <optional>
#include <string>

#include "blocks/block_tuning.h"
#include "kernels/pdhg_map.h"
#include "kernels/rank_load.h"
#include "kernels/variable_bounds.h"
#include "model/archive.h"
#include "parallel/node.h"
#include "parallel/profile.h"
#include "problem/problem.h"

namespace aapdlp {

struct KernelSettings {
  std::string kernels = "tuned";  ///< "tuned", "baseline" (tuned, but no wider SIMD) or "matmult"
  bool shared_memory = true;
  PartitionSettings partition = {};
  BlockTuning blocks = {};
  std::optional<VariableBoundTuning> variable_bounds = {};  ///< with none, all rows stay in K
};

/// Holds the one map of a Problem that is in use, and replaces it when the working set changes.
/// Every call but the accessors is collective.
class MapFactory {
 public:
  MapFactory(const Problem& problem, KernelSettings settings, StageClock& clock);
  /// For a Problem with the same matrix as that of `other`, whose partition it takes.
  MapFactory(const Problem& problem, const MapFactory& other);

  /// Ends the current map and makes the next; a null restriction means the whole model. The
  /// MatMult kernels have no blocks.
  PdhgMap& rebuild(const Restriction* restriction, bool with_blocks = false);
  /// Ends the current map. What has been counted stays.
  void release();
  /// Whether variable bounds are taken, and the partition. One that is loaded before the first
  /// rebuild is used, if it was made for this many ranks.
  void serialise(Archive& archive);
  [[nodiscard]] PdhgMap& map() const { return *map_; }
  [[nodiscard]] const Problem& problem() const { return problem_; }

  /// The rows that every map leaves out. They are found at the first rebuild.
  [[nodiscard]] const VariableBounds& variable_bounds() const { return bounds_; }

  /// The work of a diagonal iteration with nothing frozen, in nonzeros.
  [[nodiscard]] std::int64_t whole_work() const;
  /// The current map's share of that one: of its nonzeros, and of the work of an iteration.
  [[nodiscard]] double nonzero_fraction() const { return nonzero_fraction_; }
  [[nodiscard]] double work_fraction() const { return work_fraction_; }

  /// The work of a diagonal iteration on the current map, in nonzeros, and the ranks that share it.
  [[nodiscard]] std::int64_t work() const { return work_; }
  [[nodiscard]] int parts() const { return parts_; }

  [[nodiscard]] const RankLoad& load() const { return load_; }
  [[nodiscard]] double waiting_seconds() const;
  /// For the log.
  [[nodiscard]] std::string description() const;

 private:
  const Problem& problem_;
  KernelSettings settings_;
  StageClock& clock_;
  Node node_;
  std::optional<Partition> partition_;  // chosen at the first rebuild
  VariableBounds bounds_;
  bool has_sought_bounds_ = false;
  std::unique_ptr<PdhgMap> map_;
  RankLoad load_;
  bool load_is_counted_ = false;
  double nonzero_fraction_ = 1;
  double work_fraction_ = 1;
  std::int64_t work_ = 0;
  int parts_ = 1;
  double waited_before_ = 0;
};

}  // namespace aapdlp
