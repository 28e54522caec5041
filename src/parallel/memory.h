#pragma once

#include <cstddef>
#include <cstdint>
#include <new>
#include <vector>

namespace aapdlp {

inline constexpr std::size_t cache_line_bytes = 64;

/// Asks for huge pages under a large array: scattered reads otherwise spend their time in the TLB.
void advise_huge_pages(void* memory, std::size_t bytes);

/// Has malloc take even large arrays from its heap and keep 128 MB free at its end, with huge pages
/// under the start. A solve otherwise spends over a tenth of its time on page faults. It affects
/// the whole process, so only the program calls it.
void prepare_heap();

/// Hands freed heap pages back to the system, if a matrix of this many local nonzeros makes them
/// matter. Some MPI transports tell malloc to keep everything, and the gaps would add to the peak.
void return_freed_memory(std::int64_t nonzeros);

/// The most memory that this process has held.
[[nodiscard]] std::int64_t peak_memory_bytes();

/// Starts an array on a cache line, and does not clear it.
template <class T>
struct BufferAllocator {
  using value_type = T;

  BufferAllocator() = default;
  template <class Other>
  explicit BufferAllocator(const BufferAllocator<Other>& /*other*/) {}

  T* allocate(std::size_t count) {
    void* memory = ::operator new (count * sizeof(T), std::align_val_t{cache_line_bytes});
    advise_huge_pages(memory, count * sizeof(T));
    return static_cast<T*>(memory);
  }
  void deallocate(T* memory, std::size_t /*count*/) {
    ::operator delete (memory, std::align_val_t{cache_line_bytes});
  }
  template <class Item>
  void construct(Item* item) {
    ::new (static_cast<void*>(item)) Item;
  }
  bool operator==(const BufferAllocator&) const = default;
};

/// A vector that starts on a cache line, and whose entries hold anything until they are written.
template <class T>
using Buffer = std::vector<T, BufferAllocator<T>>;

}  // namespace aapdlp
