#include "parallel/memory.h"

#include <sys/mman.h>

#include <cstdlib>
#include <memory>

#ifdef __GLIBC__
#include <malloc.h>
#endif

namespace aapdlp {

void advise_huge_pages([[maybe_unused]] void* memory, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge_page = std::size_t{2} << 20U;
  if (std::align(huge_page, huge_page, memory, bytes) == nullptr) return;
  // Only advice: a system without huge pages refuses it, and all is as before.
  static_cast<void>(::madvise(memory, bytes / huge_page * huge_page, MADV_HUGEPAGE));
#endif
}

void prepare_heap() {
#ifdef __GLIBC__
  constexpr int megabyte = 1 << 20;
  if (::mallopt(M_MMAP_THRESHOLD, 32 * megabyte) == 0) return;
  if (::mallopt(M_TRIM_THRESHOLD, 128 * megabyte) == 0) return;
  // Untouched, these blocks cost nothing. The advice stays on the heap when they are freed.
  constexpr std::size_t block_bytes = std::size_t{30} * megabyte;
  const auto release = [](void* block) { std::free(block); };
  std::vector<std::unique_ptr<void, decltype(release)>> blocks;
  for (int i = 0; i < 3; ++i) {
    blocks.emplace_back(std::malloc(block_bytes), release);
    if (blocks.back()) advise_huge_pages(blocks.back().get(), block_bytes);
  }
#endif
}

void return_freed_memory([[maybe_unused]] std::int64_t nonzeros) {
#ifdef __GLIBC__
  // Below this, faulting the pages in again would cost more than they are worth.
  if (nonzeros > 2'000'000) ::malloc_trim(0);
#endif
}

}  // namespace aapdlp
