#include "blocks/room_for_blocks.h"

#include <memory>
#include <new>
#include <stdexcept>
#include <vector>

namespace aapdlp {
namespace {

/// The pages are not touched, so this costs next to nothing.
void try_to_allocate(SpareRoom spare) {
  const auto release = [](void* array) { ::operator delete(array); };
  std::vector<std::unique_ptr<void, decltype(release)>> arrays;
  arrays.reserve(spare.arrays);
  while (arrays.size() < spare.arrays)
    arrays.emplace_back(::operator new(spare.bytes_each), release);
}

}  // namespace

void within_memory(const Comm& comm, SpareRoom spare, const std::function<void()>& work) {
  bool fits = true;
  try {
    work();
    try_to_allocate(spare);
  } catch (const std::bad_alloc&) {
    fits = false;
  } catch (const std::length_error&) {
    fits = false;
  }
  if (comm.any(!fits)) throw NoRoomForBlocks();
}

}  // namespace aapdlp
