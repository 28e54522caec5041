#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <vector>

namespace aapdlp {

inline constexpr std::size_t cache_line_bytes = 64;

/// Asks for huge pages under a large array: scattered reads otherwise spend their time in the TLB.
void advise_huge_pages(void* memory, std::size_t bytes);

/// Has malloc keep the first 128 MB that are freed, and asks for huge pages under them. A short
/// solve otherwise spends a tenth of its time on page faults. It affects the whole process, so only
/// the program calls it.
void prepare_heap();

/// Hands freed heap pages back to the system, if a matrix of this many local nonzeros makes them
/// matter. Some MPI transports tell malloc to keep everything, and the gaps would add to the peak.
void return_freed_memory(std::int64_t nonzeros);

template <class T>
struct CacheLineAllocator {
  using value_type = T;

  CacheLineAllocator() = default;
  template <class Other>
  explicit CacheLineAllocator(const CacheLineAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) {
    void* memory = ::operator new (count * sizeof(T), std::align_val_t{cache_line_bytes});
    advise_huge_pages(memory, count * sizeof(T));
    return static_cast<T*>(memory);
  }
  void deallocate(T* memory, std::size_t /*count*/) {
    ::operator delete (memory, std::align_val_t{cache_line_bytes});
  }
  bool operator==(const CacheLineAllocator&) const = default;
};

/// Doubles that start on a cache line.
using Doubles = std::vector<double, CacheLineAllocator<double>>;

}  // namespace aapdlp
