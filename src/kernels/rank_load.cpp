#include "kernels/rank_load.h"

#include <algorithm>
#include <utility>
#include <vector>

namespace aapdlp {
namespace {

/// How many distinct entries of each other rank's slice the rows read.
std::vector<std::int64_t> count_ghosts(const Comm& comm, const SellDraft& rows,
                                       const Split& input) {
  std::vector<std::vector<Index>> by_owner(comm.size());
  int owner = comm.rank();
  rows.for_each_entry([&](Index, Index index, double) {
    if (input.is_local(index)) return;
    if (index < input.first(owner) || index >= input.first(owner + 1)) owner = input.owner(index);
    by_owner[owner].push_back(static_cast<Index>(index - input.first(owner)));
  });
  std::vector<std::int64_t> counts(comm.size());
  std::vector<bool> is_read;
  for (int rank = 0; rank < comm.size(); ++rank) {
    if (by_owner[rank].empty()) continue;
    is_read.assign(input.count(rank), false);
    for (const Index index : by_owner[rank]) {
      counts[rank] += !is_read[index];
      is_read[index] = true;
    }
  }
  return counts;
}

}  // namespace

RankLoad count_load(const Comm& comm, const Submatrix& submatrix) {
  RankLoad load;
  for (const int side : {0, 1}) {
    const Submatrix::Side& own = submatrix.sides[side];
    load.nonzeros += own.rows.nonzeros() + (own.partial_sums ? own.partial_sums->nonzeros() : 0);
    if (submatrix.parts == 1) continue;
    const Transfer requests(comm, count_ghosts(comm, own.rows, submatrix.sides[1 - side].split));
    for (const std::int64_t values : requests.receive_counts()) {
      load.sent_bytes += values * static_cast<std::int64_t>(sizeof(double));
      load.sent_messages += values > 0;
    }
  }
  return load;
}

}  // namespace aapdlp
