#include "parallel/memory.h"

#include <sys/mman.h>
#include <sys/resource.h>

#include <cstdlib>
#include <fstream>
#include <memory>
#include <string>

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
  if (::mallopt(M_MMAP_MAX, 0) == 0) return;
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

std::int64_t peak_memory_bytes() {
  // Linux's getrusage counts the peak of the process that launched this one too.
  std::ifstream status("/proc/self/status");
  std::int64_t kibibytes = 0;
  for (std::string word; status >> word;) {
    if (word == "VmHWM:" && status >> kibibytes) return kibibytes * 1024;
  }
  rusage usage{};
  return getrusage(RUSAGE_SELF, &usage) == 0 ? std::int64_t{usage.ru_maxrss} * 1024 : 0;
}

void return_freed_memory([[maybe_unused]] std::int64_t nonzeros) {
#ifdef __GLIBC__
  // Below this, faulting the pages in again would cost more than they are worth.
  if (nonzeros > 1'000'000) ::malloc_trim(0);
#endif
}

}  // namespace aapdlp
