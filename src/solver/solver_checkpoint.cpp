// A Solver's part of a checkpoint.

#include "aapdlp/error.h"
#include "parallel/expects.h"
#include "solver/solver.h"

namespace aapdlp {
namespace {

constexpr const char* fingerprint_entry = "state/presolved_fingerprint";
constexpr const char* distributed_entry = "state/presolve_was_distributed";
/// Of the distributed presolve. A checkpoint without it had the basic one.
constexpr const char* revision_entry = "state/presolve_revision";
/// That of the current phase's model, if it is another.
constexpr const char* phase_fingerprint_entry = "state/phase_fingerprint";

std::optional<std::uint64_t> stored_fingerprint(Archive& checkpoint, const char* entry) {
  if (!checkpoint.has(entry)) return std::nullopt;
  std::int64_t stored = 0;
  checkpoint.value(entry, stored);
  return static_cast<std::uint64_t>(stored);
}

void save_fingerprint(Archive& archive, const char* entry, const UserModel& model) {
  auto fingerprint = static_cast<std::int64_t>(model.reduced_fingerprint());
  archive.value(entry, fingerprint);
}

}  // namespace

std::optional<PresolveKind> Solver::presolve_of(Archive& checkpoint) {
  const std::optional<std::uint64_t> stored = stored_fingerprint(checkpoint, fingerprint_entry);
  if (!stored) return std::nullopt;
  if (*stored == 0) return PresolveKind::none;
  if (!checkpoint.has(distributed_entry)) return PresolveKind::gathered;
  constexpr auto basic = static_cast<std::int64_t>(PresolveRevision::basic);
  std::int64_t revision = basic;
  serialise_if_present(checkpoint, revision_entry, revision);
  return revision == basic ? PresolveKind::distributed_basic : PresolveKind::distributed;
}

void Solver::save(Archive& archive) {
  expects(phase_.has_value(), "a phase has started");
  save_fingerprint(archive, fingerprint_entry, *model_);
  if (bool is_distributed = model_->presolve_is_distributed()) {
    serialise_flag(archive, distributed_entry, is_distributed);
    auto revision = static_cast<std::int64_t>(presolve_revision_);
    archive.value(revision_entry, revision);
  }
  if (other_model_) save_fingerprint(archive, phase_fingerprint_entry, *other_model_);
  serialise(archive);
  phase_->save(archive);
}

/// False if there is no state, or if it is that of another presolved model.
bool Solver::resume(Archive* checkpoint) {
  const auto stored =
      checkpoint != nullptr ? stored_fingerprint(*checkpoint, fingerprint_entry) : std::nullopt;
  if (!stored) return false;
  if (*stored == model_->reduced_fingerprint()) {
    const IterationState all_so_far = earlier_;
    earlier_.iterations = 0;
    serialise(*checkpoint);
    const std::uint64_t of_phase =
        stored_fingerprint(*checkpoint, phase_fingerprint_entry).value_or(*stored);
    if (!prepare_model() && of_phase == phase_model().reduced_fingerprint()) {
      phase_.emplace(phase_model(), phase_context(), *checkpoint);
      return true;
    }
    earlier_ = all_so_far;
    kind_ = PhaseKind::first;
    other_model_.reset();
    improving_ray_.reset();
  }
  monitor_.say(Severity::warning,
               "this release presolves the model differently from the one that wrote the "
               "checkpoint; going on from its best point");
  if (checkpoint->has("state/restarts")) {
    IterationState of_phase;
    of_phase.serialise(*checkpoint);
    serialise_earlier_counts(*checkpoint);
    earlier_.restarts += of_phase.restarts;
    earlier_.anderson_accepted += of_phase.anderson_accepted;
    earlier_.anderson_rejected += of_phase.anderson_rejected;
  }
  return false;
}

void Solver::serialise_earlier_counts(Archive& archive) {
  serialise_if_present(archive, "state/earlier/restarts", earlier_.restarts);
  serialise_if_present(archive, "state/earlier/anderson_accepted", earlier_.anderson_accepted);
  serialise_if_present(archive, "state/earlier/anderson_rejected", earlier_.anderson_rejected);
}

/// All of this is optional on loading, as version 1 had one phase and no incumbent.
void Solver::serialise(Archive& archive) {
  auto kind = static_cast<std::int64_t>(kind_);
  serialise_if_present(archive, "state/phase", kind);
  if (kind < 0 || kind >= std::ssize(phase_plans))
    throw Error("the checkpoint is in an unknown phase");
  kind_ = static_cast<PhaseKind>(kind);
  serialise_if_present(archive, "state/earlier/iterations", earlier_.iterations);
  serialise_earlier_counts(archive);
  if (!archive.loading() || archive.has("state/stalled"))
    serialise_flag(archive, "state/stalled", stalled_);
  // A requeued job may get other hosts, and its later phases must still be partitioned alike.
  std::int64_t ranks = original().comm().size();
  std::int64_t across_hosts = kernels_.partition.across_hosts;
  if (archive.loading()) archive.value("progress/ranks", ranks);
  serialise_if_present(archive, "state/across_hosts", across_hosts);
  if (ranks == original().comm().size()) kernels_.partition.across_hosts = across_hosts != 0;

  const Layout& layout = original().layout();
  candidates_.serialise_incumbent(archive, layout);
  if (archive.loading() && archive.has("state/improving_ray")) {
    improving_ray_ = {Status::dual_infeasible, std::vector<double>(layout.columns)};
  }
  if (improving_ray_) archive.slices("state/improving_ray", improving_ray_->values);
}

}  // namespace aapdlp
