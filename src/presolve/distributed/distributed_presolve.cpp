// The order of the steps, and of their undos.

#include "presolve/distributed/distributed_presolve.h"

#include <numeric>
#include <utility>

#include "presolve/distributed/reductions.h"

namespace aapdlp {
namespace {

using presolve::distributed::Workspace;

/// On all ranks.
std::int64_t reductions_so_far(const Workspace& work) {
  return work.comm().reduced(
      std::accumulate(work.counts.begin(), work.counts.end(), std::int64_t{0}), Reduce::sum);
}

/// Both start and end just after a sweep of the rows.
void basic_round(Workspace& work) {
  fix_columns(work);
  save_fixed_columns(work);
  sweep_rows(work);
}

void merging_round(Workspace& work) {
  remove_forcing_rows(work);
  fix_columns(work);
  remove_relieving_columns(work);
  save_fixed_columns(work);
  remove_slack_columns(work);
  sweep_rows(work);
  if (remove_doubleton_equations(work)) sweep_rows(work);
}

}  // namespace

std::optional<Lp> DistributedPresolve::run(const std::function<bool()>& should_stop,
                                           const PresolveTuning& tuning) {
  const Comm& comm = original_.comm();
  const auto size = static_cast<double>(original_.rows().total() + original_.columns().total());
  Workspace work(original_, trail_);
  sweep_rows(work);
  std::int64_t done = reductions_so_far(work);
  for (std::int64_t round = 0; round < tuning.most_sweeps; ++round) {
    if (comm.any(should_stop && should_stop())) return std::nullopt;
    (revision_ == PresolveRevision::basic ? basic_round : merging_round)(work);
    const std::int64_t before = std::exchange(done, reductions_so_far(work));
    if (static_cast<double>(done - before) <= tuning.worthwhile_sweep * size) break;
  }
  counts_ = work.counts;
  comm.allreduce(counts_, Reduce::sum);
  return extract(work);
}

PrimalDual DistributedPresolve::postsolve(const PrimalDual& reduced, bool is_ray) const {
  const Matrix& k = original_.k();
  const LpVectors& vectors = original_.vectors();
  const Index columns = k.local_columns();
  presolve::distributed::Undoing point{
      k, is_ray, is_ray ? std::vector<double>(columns) : trail_.fixed_values,
      std::vector<double>(trail_.rows_and_parts), std::vector<double>(columns)};
  for (std::size_t j = 0; j < reduced.x.size(); ++j) point.x[kept_columns()[j]] = reduced.x[j];
  for (std::size_t i = 0; i < reduced.y.size(); ++i) point.y[kept_rows()[i]] = reduced.y[i];
  presolve::distributed::spread_to_parts(k, point.y);

  k.multiply_transposed(point.y, point.z);
  for (Index j = 0; j < columns; ++j) point.z[j] = point.datum(vectors.cost[j]) - point.z[j];
  for (const auto& step : trail_.steps) step->merge_reduced_costs(point.z);
  for (std::size_t step = trail_.steps.size(); step-- > 0;) trail_.steps[step]->undo(point);
  // Two rows' bounds that cross by rounding may meet just outside the column's own.
  for (Index j = 0; j < columns; ++j)
    point.x[j] = point.datum({vectors.lower[j], vectors.upper[j]}).nearest(point.x[j]);
  point.y.resize(k.local_rows());
  return {std::move(point.x), std::move(point.y)};
}

}  // namespace aapdlp
