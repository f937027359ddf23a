#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <utility>
#include <vector>

namespace devia {

/// Room for the records of particles on their way to other cells of this rank. It is used again as soon as
/// they have been read, while it is still in cache.
class TransitLog {
 public:
  static constexpr std::size_t page_size = 1U << 15U;  // in bytes

  /// Where the next record goes. Whoever writes one moves it on.
  std::byte* next = nullptr;

  /// Makes room for so many bytes, well below a page, that will have been read by the turn `due`.
  void reserve(std::size_t bytes, std::uint32_t due) {
    if (static_cast<std::ptrdiff_t>(bytes) > end_ - next) turn_page();
    open_.due = std::max(open_.due, due);
  }

  void forget(std::uint32_t turn) {
    if (turn < next_due_) return;
    next_due_ = std::numeric_limits<std::uint32_t>::max();
    for (Page& page : full_) {
      if (page.due > turn) {
        next_due_ = std::min(next_due_, page.due);
      } else {
        spare_.push_back({std::move(page.bytes)});
      }
    }
    std::erase_if(full_, [](const Page& page) { return !page.bytes; });
  }

  /// Once all records have been read.
  void clear() {
    full_.clear();
    next = open_.bytes.get();
    open_.due = 0;
  }

 private:
  struct Page {
    std::unique_ptr<std::byte[]> bytes;  // NOLINT(modernize-avoid-c-arrays): left uninitialised
    std::uint32_t due = 0;
  };

  void turn_page() {
    next_due_ = std::min(next_due_, open_.due);
    if (open_.bytes) full_.push_back(std::move(open_));
    // NOLINTNEXTLINE(modernize-avoid-c-arrays)
    if (spare_.empty()) spare_.push_back({std::make_unique_for_overwrite<std::byte[]>(page_size)});
    open_ = std::move(spare_.back());
    spare_.pop_back();
    next = open_.bytes.get();
    end_ = next + page_size;
  }

  Page open_;
  std::byte* end_ = nullptr;
  std::vector<Page> full_;
  std::vector<Page> spare_;
  std::uint32_t next_due_ = 0;
};

}  // namespace devia
