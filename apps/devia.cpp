#include <cstdlib>

#include "devia/run/program.hpp"
#include "run/huge_pages.hpp"

// The program's, not the library's: other people's programs keep their own allocator, as do the sanitizers.
#ifndef __SANITIZE_ADDRESS__
// NOLINTBEGIN(cppcoreguidelines-no-malloc)
void* operator new(std::size_t bytes) { return devia::allocate_on_huge_pages(bytes); }
void operator delete(void* block) noexcept { std::free(block); }
void operator delete(void* block, std::size_t /*bytes*/) noexcept { std::free(block); }
// NOLINTEND(cppcoreguidelines-no-malloc)
#endif

int main(int argc, char** argv) { return devia::run_program(argc, argv); }
