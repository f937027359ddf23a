#include "run/huge_pages.hpp"

#include <algorithm>
#include <cstdint>
#include <cstdlib>
#include <new>

#ifdef __GLIBC__
#include <malloc.h>
#include <sys/mman.h>
#include <unistd.h>

#include <atomic>
#endif

namespace devia {
namespace {

#ifdef __GLIBC__
constexpr int huge_page = 2 << 20;
constexpr int mapped_from = 16 * huge_page;

/// A refusal only costs speed.
void request(char* first, const char* end) {
  static const auto page = static_cast<std::uintptr_t>(::sysconf(_SC_PAGESIZE));
  first += (0 - reinterpret_cast<std::uintptr_t>(first)) % page;
  if (first < end) ::madvise(first, end - first, MADV_HUGEPAGE);
}

/// The heap grows in large pieces, so that each can be asked for before it is touched.
char* prepare_heap() {
  ::mallopt(M_TOP_PAD, 4 * huge_page);
  ::mallopt(M_MMAP_THRESHOLD, mapped_from);
  ::mallopt(M_TRIM_THRESHOLD, mapped_from);
  return static_cast<char*>(::sbrk(0));
}

void request_for(void* block, std::size_t bytes) {
  static char* const heap = prepare_heap();
  static std::atomic<char*> known_end = heap;
  char* const end = static_cast<char*>(::sbrk(0));
  if (end != known_end.load(std::memory_order_relaxed)) request(heap, known_end = end);
  if (bytes >= mapped_from) request(static_cast<char*>(block), static_cast<char*>(block) + bytes);
}
#else
void request_for(void* /*block*/, std::size_t /*bytes*/) {}
#endif

}  // namespace

void* allocate_on_huge_pages(std::size_t bytes) {
  void* block = std::malloc(std::max<std::size_t>(bytes, 1));  // NOLINT(cppcoreguidelines-no-malloc)
  if (block == nullptr) throw std::bad_alloc();
  request_for(block, bytes);
  return block;
}

}  // namespace devia
