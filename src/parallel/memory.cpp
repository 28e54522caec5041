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

void return_freed_memory([[maybe_unused]] std::int64_t nonzeros) {
#ifdef __GLIBC__
  // Below this, faulting the pages in again would cost more than they are worth.
  if (nonzeros > 2'000'000) ::malloc_trim(0);
#endif
}

}  // namespace aapdlp
