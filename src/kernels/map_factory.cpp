#include "kernels/map_factory.h"

#include <algorithm>
#include <utility>

#include "aapdlp/error.h"
#include "kernels/assignment.h"
#include "kernels/matmult_map.h"
#include "kernels/tuned_map.h"

namespace aapdlp {
namespace {

const InstructionSet& choose_loops([[maybe_unused]] const KernelSettings& settings) {
#ifdef AAPDLP_HAVE_AVX2
  if (settings.kernels == "tuned" && __builtin_cpu_supports("avx2")) return avx2_instructions();
#endif
  return baseline_instructions();
}

}  // namespace

MapFactory::MapFactory(const Problem& problem, KernelSettings settings, StageClock& clock)
    : problem_(problem),
      settings_(std::move(settings)),
      clock_(clock),
      node_(problem.comm(), settings_.shared_memory),
      bounds_(problem),
      load_{.nonzeros = 2 * problem.k().local_nonzeros()} {}

MapFactory::MapFactory(const Problem& problem, const MapFactory& other)
    : MapFactory(problem, other.settings_, other.clock_) {
  partition_ = other.partition_;
  load_is_counted_ = true;
}

void MapFactory::release() {
  waited_before_ = waiting_seconds();
  map_.reset();
  return_freed_memory(problem_.k().local_nonzeros());
}

PdhgMap& MapFactory::rebuild(const Restriction* restriction, bool with_blocks) {
  const auto stage = clock_.enter(Stage::build);
  release();
  if (settings_.kernels == "matmult") {
    map_ = std::make_unique<MatMultMap>(problem_, restriction);
    return *map_;
  }

  if (!std::exchange(has_sought_bounds_, true) && settings_.variable_bounds)
    bounds_ = VariableBounds(problem_, *settings_.variable_bounds);
  if (!partition_) {
    const auto distributing = clock_.enter(Stage::distribute);
    partition_ = choose_partition(problem_, settings_.partition);
  }
  if (with_blocks && !partition_->suits_blocks) {
    const auto distributing = clock_.enter(Stage::distribute);
    keep_neighbours_together(problem_, settings_.partition, *partition_);
  }
  Submatrix submatrix = repartition(problem_, extract(problem_, restriction, with_blocks, &bounds_),
                                    *partition_, settings_.partition.least_work);
  if (restriction == nullptr && !std::exchange(load_is_counted_, true)) {
    load_ = count_load(problem_.comm(), submatrix);
  }
  const auto share = [](std::int64_t part, std::int64_t whole) {
    return whole > 0 ? static_cast<double>(part) / static_cast<double>(whole) : 1.0;
  };
  nonzero_fraction_ = share(submatrix.nonzeros, bounds_.nonzeros());
  work_ = work_of(submatrix.nonzeros, submatrix.rows_and_columns);
  parts_ = submatrix.parts;
  work_fraction_ = share(work_, whole_work());

  map_ = std::make_unique<TunedMap>(problem_, std::move(submatrix), bounds_,
                                    with_blocks ? &settings_.blocks : nullptr, node_,
                                    choose_loops(settings_));
  return_freed_memory(problem_.k().local_nonzeros());
  return *map_;
}

std::int64_t MapFactory::whole_work() const {
  return work_of(bounds_.nonzeros(), bounds_.rows_and_columns());
}

void MapFactory::serialise(Archive& archive) {
  // The state in an older checkpoint is that of a map with all rows.
  bool takes_bounds = !archive.loading() && settings_.variable_bounds;
  serialise_if_present(archive, "state/takes_variable_bounds", takes_bounds);
  if (!takes_bounds) settings_.variable_bounds.reset();

  if (!archive.loading() && !partition_) return;
  std::int64_t ranks = problem_.comm().size();
  if (archive.loading() && !archive.has("state/partition")) {
    // Version 1 knew only the model's order, so its resume keeps that.
    archive.value("progress/ranks", ranks);
    if (ranks == problem_.comm().size()) partition_.emplace();
    return;
  }
  archive.value("state/partition/ranks", ranks);
  if (ranks != problem_.comm().size()) return;
  if (archive.loading()) partition_.emplace();
  std::int64_t subdomains = partition_->subdomains;
  std::int64_t longest_whole =
      partition_->longest_whole == Partition::never ? 0 : partition_->longest_whole;
  archive.value("state/partition/blocks", subdomains);
  archive.value("state/partition/longest_whole", longest_whole);
  serialise_if_present(archive, "state/partition/suits_blocks", partition_->suits_blocks);
  partition_->subdomains = static_cast<int>(subdomains);
  partition_->longest_whole =
      longest_whole == 0 ? Partition::never : static_cast<Index>(longest_whole);
  if (subdomains == 0) return;
  std::vector<double> subdomain_of(partition_->subdomain_of.begin(),
                                   partition_->subdomain_of.end());
  subdomain_of.resize(problem_.layout().size());
  archive.slices("state/partition/block", subdomain_of);
  const auto is_subdomain = [&](double subdomain) {
    return subdomain >= 0 && subdomain < partition_->subdomains;
  };
  if (problem_.comm().any(!std::ranges::all_of(subdomain_of, is_subdomain)))
    throw Error("the checkpoint's partition is damaged");
  partition_->subdomain_of.assign(subdomain_of.begin(), subdomain_of.end());
}

double MapFactory::waiting_seconds() const {
  return waited_before_ + (map_ ? map_->waiting_seconds() : 0);
}

std::string MapFactory::description() const {
  if (settings_.kernels == "matmult") return "PETSc MatMult";
  std::string text =
      &choose_loops(settings_) == &baseline_instructions() ? "fused, 128-bit" : "fused, AVX2";
  if (problem_.comm().size() > 1) {
    if (partition_ && partition_->subdomains > 0) text += ", graph partition";
    if (partition_ && partition_->longest_whole != Partition::never)
      text += ", long rows and columns split";
    text += node_.members().size() > 1 ? ", shared memory within a host" : ", messages";
  }
  if (!bounds_.empty()) {
    text += "; " + std::to_string(bounds_.rows()) + " variable bounds are kept by projection";
  }
  return text;
}

}  // namespace aapdlp
