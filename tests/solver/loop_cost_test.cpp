// What an iteration may not do, counted through MPI's profiling interface and operator new.

#include <cstdlib>
#include <new>

#include "parallel/tags.h"
#include "solver/capacities.h"
#include "solver/methods/halpern_schedule.h"
#include "solver/rig.h"

namespace {

std::int64_t allreduces = 0;
std::int64_t allocations = 0;

void* counted(void* memory) {
  ++allocations;
  if (memory == nullptr) throw std::bad_alloc();
  return memory;
}

}  // namespace

extern "C" int MPI_Iallreduce(const void* send, void* receive, int count, MPI_Datatype type,
                              MPI_Op operation, MPI_Comm comm, MPI_Request* request) {
  ++allreduces;
  return PMPI_Iallreduce(send, receive, count, type, operation, comm, request);
}

extern "C" int MPI_Allreduce(const void* send, void* receive, int count, MPI_Datatype type,
                             MPI_Op operation, MPI_Comm comm) {
  ++allreduces;
  return PMPI_Allreduce(send, receive, count, type, operation, comm);
}

// In a reduction of reals on up to three ranks, each rank sends to one of ranks 0 and 1 once.
extern "C" int MPI_Isend(const void* values, int count, MPI_Datatype type, int to, int tag,
                         MPI_Comm comm, MPI_Request* request) {
  if (tag == aapdlp::reduction_tag && to < 2) ++allreduces;
  return PMPI_Isend(values, count, type, to, tag, comm, request);
}

void* operator new(std::size_t bytes) { return counted(std::malloc(bytes + 1)); }
void* operator new(std::size_t bytes, const std::nothrow_t& /*tag*/) noexcept {
  ++allocations;
  return std::malloc(bytes + 1);
}
void* operator new(std::size_t bytes, std::align_val_t alignment) {
  const auto unit = static_cast<std::size_t>(alignment);
  return counted(std::aligned_alloc(unit, (bytes / unit + 1) * unit));
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*bytes*/) noexcept { std::free(memory); }
void operator delete(void* memory, std::align_val_t /*alignment*/) noexcept { std::free(memory); }

namespace aapdlp::test {
namespace {

TEST(Loop, AllocatesNothingAndReducesOnlyWhereAMethodMust) {
  const Lp lp = planted_lp(1, 200, 300, 5, 3).lp;
  for (const std::string& name : all_methods) {
    SCOPED_TRACE(name);
    Rig rig(lp, options_of({{"method", name}, {"check-every", "100000"}}));
    const std::int64_t at_start = allocations;
    const std::unique_ptr<Method> method = rig.method();
    while (rig.state.iterations < 100) method->advance(100 - rig.state.iterations, rig.goal);
    EXPECT_GT(allocations, at_start);

    const IterationState before = rig.state;
    allocations = allreduces = 0;
    method->advance(1000, rig.goal);
    const std::int64_t allocated = allocations;
    EXPECT_EQ(allocated, 0);
    EXPECT_EQ(rig.state.iterations, 1100);
    if (world().size() == 1) continue;
    // The safeguard needs one norm an iteration, and aa's Gram matrix one reduction a step.
    const std::int64_t steps = rig.state.anderson_accepted - before.anderson_accepted;
    EXPECT_EQ(allreduces, (name == "aa" || name == "faa" ? 1000 : 0) + (name == "aa" ? steps : 0));
  }
}

TEST(Loop, SharesTheCapacitiesOnceARunAndAllocatesNothingForThem) {
  constexpr int iterations = 12;
  Rig rig(capacity_lp(1, 21), options_of({}), "", true);
  PdhgMap& map = rig.maps.map();
  const EpochSchedule schedule(rig.tuning.skipping, false);
  Point anchor(map.layout());
  Point z(map.layout());
  std::ranges::fill(z.y(), 1);
  map.step(z, anchor, {0.7, 0.9}, {});
  const auto run_in_pieces_of = [&](int count) {
    z.assign(anchor);
    allocations = allreduces = 0;
    for (int first = 0; first < iterations; first += count)
      map.halpern(z, anchor, {0.7, 0.9}, first, count, schedule);
    const std::int64_t allocated = allocations;
    EXPECT_EQ(allocated, 0);
    return std::pair(allreduces, std::vector<double>(z.all().begin(), z.all().end()));
  };
  const auto [of_pieces, by_pieces] = run_in_pieces_of(1);
  const auto [of_one_run, by_one_run] = run_in_pieces_of(iterations);
  EXPECT_EQ(by_one_run, by_pieces);
  EXPECT_EQ(of_pieces - of_one_run, world().size() > 1 ? iterations - 1 : 0);
}

}  // namespace
}  // namespace aapdlp::test
