#pragma once

#include <cstddef>

namespace devia {

/// As `operator new`, for memory that `std::free` releases. Where Linux gives huge pages only on request, it
/// requests them: a step walks through far more memory than the table of small pages holds.
void* allocate_on_huge_pages(std::size_t bytes);

}  // namespace devia
