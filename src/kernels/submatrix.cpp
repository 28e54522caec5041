#include "kernels/submatrix.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "model/distribute.h"

namespace aapdlp {
namespace {

/// One side's active lines, still on the ranks where the Problem has them.
struct Draft {
  const Matrix& matrix;
  std::vector<Index> items;  // local numbers in the Problem
  SparseRows lines;          // indices are places in the matrix's extended vectors
  std::vector<Index> owner;  // by local number: the rank that it goes to
};

Draft extract(const Matrix& matrix, std::span<const Index> wanted,
              std::span<const Index> other_side_wanted) {
  Draft draft{matrix, {}, {}, {}};
  std::vector<Index> keep;
  matrix.extend(other_side_wanted, keep);
  for (Index item = 0; item < matrix.local_rows(); ++item) {
    if (wanted[item] != 0) draft.items.push_back(item);
  }
  SparseRows& lines = draft.lines;
  std::size_t most = 1;
  for (const Index item : draft.items) most += matrix.length(item);
  lines.start.reserve(draft.items.size() + 1);
  lines.index.reserve(most);  // pages that stay untouched cost nothing
  lines.value.reserve(most);
  std::size_t count = 0;
  for (const Index item : draft.items) {
    if (const std::size_t room = count + matrix.length(item) + 1; room > lines.index.size()) {
      lines.index.resize(std::min(most, room + 4096));
      lines.value.resize(lines.index.size());
    }
    // Every entry is written and only wanted ones are counted: a branch here would mispredict.
    matrix.for_each_entry(item, [&](Index place, double value) {
      lines.index[count] = place;
      lines.value[count] = value;
      count += keep[place];
    });
    lines.start.push_back(static_cast<std::int64_t>(count));
  }
  lines.index.resize(count);
  lines.value.resize(count);
  return draft;
}

std::int64_t work_of(const Draft& draft) {
  return draft.lines.nonzeros() + work_of_an_update * draft.lines.rows();
}

/// Gives consecutive lines to each rank, and returns how many go to each.
std::vector<std::int64_t> assign(const Comm& comm, int parts, Draft& draft) {
  const Extent work = comm.extent(work_of(draft));
  const double scale = parts / static_cast<double>(std::max<std::int64_t>(work.total, 1));
  std::vector<std::int64_t> counts(comm.size(), 0);
  draft.owner.assign(draft.matrix.local_rows(), 0);
  for (Index k = 0; k < draft.lines.rows(); ++k) {
    const std::int64_t middle =
        work.first + draft.lines.start[k] + draft.lines.length(k) / 2 + k * work_of_an_update;
    const int owner = std::min(parts - 1, static_cast<int>(static_cast<double>(middle) * scale));
    draft.owner[draft.items[k]] = owner;
    ++counts[owner];
  }
  return counts;
}

std::vector<RowKind> kinds_of(const Draft& draft, const Draft& other_side, int parts) {
  const SparseRows& lines = draft.lines;
  std::vector<RowKind> kinds(lines.rows());
  for (Index k = 0; k < lines.rows(); ++k) kinds[k] = {static_cast<Index>(lines.length(k)), false};
  if (parts == 1) return kinds;
  std::vector<Index> owners;
  draft.matrix.extend(other_side.owner, owners);
  for (Index k = 0; k < lines.rows(); ++k) {
    const Index owner = draft.owner[draft.items[k]];
    kinds[k].boundary =
        std::any_of(lines.index.begin() + lines.start[k], lines.index.begin() + lines.start[k + 1],
                    [&](Index place) { return owners[place] != owner; });
  }
  return kinds;
}

}  // namespace

Submatrix deal_out(const Problem& problem, std::span<const std::uint8_t> active,
                   std::int64_t least_work) {
  const Comm& comm = problem.comm();
  std::vector<Index> wanted(problem.layout().size(), 1);
  std::ranges::copy(active, wanted.begin());
  const auto wanted_columns = std::span(wanted).first(problem.layout().columns);
  const auto wanted_rows = std::span(wanted).subspan(problem.layout().columns);
  std::array drafts{extract(problem.k_transposed(), wanted_columns, wanted_rows),
                    extract(problem.k(), wanted_rows, wanted_columns)};

  Submatrix result;
  const std::int64_t work = comm.reduced(work_of(drafts[0]) + work_of(drafts[1]), Reduce::sum);
  result.parts = static_cast<int>(std::clamp<std::int64_t>(work / least_work, 1, comm.size()));
  const std::array moves{Transfer(comm, assign(comm, result.parts, drafts[0])),
                         Transfer(comm, assign(comm, result.parts, drafts[1]))};

  for (const int side : {0, 1}) {
    SlotOrder order(moves[side].forward(kinds_of(drafts[side], drafts[1 - side], result.parts)));
    Placement placement(comm, drafts[side].items, moves[side], order);
    Split slots(comm, placement.slots());
    result.sides.push_back({{}, std::move(order), std::move(placement), std::move(slots)});
  }
  for (const int side : {0, 1}) {
    const Submatrix::Side& other = result.sides[1 - side];
    std::vector<Index> slot_of_place;
    drafts[side].matrix.extend(
        other.placement.global_slots(drafts[1 - side].matrix.local_rows(),
                                     static_cast<Index>(other.slots.first())),
        slot_of_place);
    return_freed_memory(problem.k().local_nonzeros());
    SparseRows lines = std::move(drafts[side].lines);
    for (Index& index : lines.index) index = slot_of_place[index];
    result.sides[side].lines =
        comm.size() == 1 ? std::move(lines) : move_rows(comm, lines, moves[side]);
  }
  return result;
}

}  // namespace aapdlp
