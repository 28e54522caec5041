#include "kernels/map_factory.h"

#include <algorithm>
#include <utility>

#include "kernels/matmult_map.h"
#include "kernels/tuned_map.h"
#include "parallel/stopwatch.h"

namespace aapdlp {
namespace {

SweepFunction choose_sweep([[maybe_unused]] const KernelSettings& settings) {
#ifdef AAPDLP_HAVE_AVX2
  if (settings.kernels == "tuned" && __builtin_cpu_supports("avx2")) return sweep_avx2;
#endif
  return sweep_baseline;
}

/// A line of this rank goes to each other rank that owns one of its entries: the structure of the
/// transpose says who reads it.
RankLoad count_load(const Comm& comm, const Submatrix& submatrix) {
  RankLoad load;
  for (const int side : {0, 1}) {
    const SliceDraft& lines = submatrix.sides[side].lines;
    const Split& slots = submatrix.sides[1 - side].slots;
    std::vector<std::int64_t> last_line_sent(comm.size(), -1);
    int reader = comm.rank();
    for (std::int64_t line = 0; line < static_cast<std::int64_t>(lines.slots()); ++line) {
      load.nonzeros += lines.length(line);
      if (submatrix.parts == 1) continue;
      const auto [first, stride] = lines.span_of(line);
      for (Index k = 0; k < lines.length(line); ++k) {
        const Index slot = lines.index[first + k * stride];
        if (slot < slots.first(reader) || slot >= slots.first(reader + 1)) {
          reader = slots.owner(slot);
        }
        if (reader == comm.rank() || last_line_sent[reader] == line) continue;
        if (last_line_sent[reader] < 0) ++load.sent_messages;
        last_line_sent[reader] = line;
        load.sent_bytes += sizeof(double);
      }
    }
  }
  return load;
}

}  // namespace

MapFactory::MapFactory(const Problem& problem, KernelSettings settings)
    : problem_(problem),
      settings_(std::move(settings)),
      node_(problem.comm(), settings_.shared_memory),
      load_{.nonzeros = 2 * problem.k().local_nonzeros()} {}

void MapFactory::release() {
  waited_before_ = waiting_seconds();
  map_.reset();
  return_freed_memory(problem_.k().local_nonzeros());
}

PdhgMap& MapFactory::rebuild(const Restriction* restriction) {
  const Stopwatch building;
  release();
  if (settings_.kernels == "matmult") {
    map_ = std::make_unique<MatMultMap>(problem_, restriction);
    return *map_;
  }

  Submatrix submatrix = deal_out(problem_, restriction, settings_.least_work);
  if (restriction == nullptr && !std::exchange(load_is_counted_, true)) {
    load_ = count_load(problem_.comm(), submatrix);
  }
  const auto share = [](std::int64_t part, std::int64_t whole) {
    return whole > 0 ? static_cast<double>(part) / static_cast<double>(whole) : 1.0;
  };
  const std::int64_t all_lines = problem_.columns().total() + problem_.rows().total();
  nonzero_fraction_ = share(submatrix.nonzeros, problem_.nonzeros());
  work_fraction_ = share(2 * submatrix.nonzeros + work_of_an_update * submatrix.lines,
                         2 * problem_.nonzeros() + work_of_an_update * all_lines);

  map_ = std::make_unique<TunedMap>(problem_, std::move(submatrix), node_, choose_sweep(settings_));
  return_freed_memory(problem_.k().local_nonzeros());
  building_seconds_ += building.seconds();
  return *map_;
}

double MapFactory::waiting_seconds() const {
  return waited_before_ + (map_ ? map_->waiting_seconds() : 0);
}

std::string MapFactory::description() const {
  if (settings_.kernels == "matmult") return "PETSc MatMult";
  std::string text = choose_sweep(settings_) == sweep_baseline ? "fused, 128-bit" : "fused, AVX2";
  if (problem_.comm().size() > 1) {
    text += node_.members().size() > 1 ? ", shared memory within a host" : ", messages";
  }
  return text;
}

}  // namespace aapdlp
