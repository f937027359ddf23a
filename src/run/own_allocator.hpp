#pragma once

#include <cstdlib>

#include "run/huge_pages.hpp"

// For one source of a program, and not for the library: other people's programs keep their own allocator, as
// do the sanitizers.
#ifndef __SANITIZE_ADDRESS__
// NOLINTBEGIN(cppcoreguidelines-no-malloc,misc-definitions-in-headers)
void* operator new(std::size_t bytes) { return devia::allocate_on_huge_pages(bytes); }
void operator delete(void* block) noexcept { std::free(block); }
void operator delete(void* block, std::size_t /*bytes*/) noexcept { std::free(block); }
// NOLINTEND(cppcoreguidelines-no-malloc,misc-definitions-in-headers)
#endif
