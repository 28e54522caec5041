#include "solver/working_set/work_estimate.h"

#include <algorithm>
#include <array>

namespace aapdlp {

WorkShares estimate_work(const MapFactory& maps, std::span<const WorkingSetStatus> set) {
  const Problem& problem = maps.problem();
  const VariableBounds& bounds = maps.variable_bounds();
  const auto count = [status = set.data(), length = bounds.lengths().data()](std::size_t begin,
                                                                             std::size_t end) {
    return with_widest_simd([=] {
      Index members = 0;
      Index moving = 0;
      std::int64_t entries = 0;
      std::int64_t moving_entries = 0;
      for (std::size_t i = begin; i < end; ++i) {
        const Index taken = status[i] != WorkingSetStatus::frozen ? 1 : 0;
        const Index moves = status[i] == WorkingSetStatus::active ? 1 : 0;
        members += taken;
        moving += moves;
        entries += -taken & length[i];
        moving_entries += -moves & length[i];
      }
      return std::array<std::int64_t, 4>{members, entries, moving, moving_entries};
    });
  };
  const auto columns = count(0, problem.layout().columns);
  const auto rows = count(problem.layout().columns, set.size());
  std::array sums{columns[0] + rows[0], columns[1], rows[1],
                  columns[2] + rows[2], columns[3], rows[3]};
  problem.comm().allreduce(sums, Reduce::sum);

  const auto nonzeros = static_cast<double>(bounds.nonzeros());
  const auto work = [&](double members, double in_columns, double in_rows) {
    return 1 + 2 * in_columns * in_rows / std::max(nonzeros, 1.0) + work_of_an_update * members;
  };
  const double whole = work(bounds.rows_and_columns(), nonzeros, nonzeros);
  return {work(sums[0] - bounds.rows(), sums[1], sums[2]) / whole,
          work(sums[3] - bounds.rows(), sums[4], sums[5]) / whole};
}

}  // namespace aapdlp
