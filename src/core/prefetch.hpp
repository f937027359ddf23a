#pragma once

namespace devia {

/// Starts to fetch a cache line. GCC deletes a loop or a function that does nothing but prefetch, and the
/// empty statement keeps it from that.
inline void prefetch(const void* address) {
  __builtin_prefetch(address);
  asm volatile("");
}

}  // namespace devia
