#pragma once

#include <filesystem>
#include <memory>
#include <optional>
#include <string>

#include "devia/scheme/observables.hpp"
#include "devia/scheme/state.hpp"

namespace devia {

class Descriptor;

/// history.csv, as one rank writes it. A failure throws std::system_error and leaves whole rows only.
class History {
 public:
  /// Keeps the rows of the steps up to `last_step`, and drops the others. -1 keeps none.
  History(const std::filesystem::path& path, Count last_step);
  History(const History&) = delete;
  History& operator=(const History&) = delete;
  ~History();

  /// The step of the last row that was kept, if any was.
  std::optional<Count> last_kept() const { return last_kept_; }

  /// The row waits in memory until `flush`.
  void add(const Clock& clock, const Totals& totals);
  void flush();
  /// Flushes, and waits for the disk.
  void sync();

 private:
  void find_end(Count last_step);

  std::unique_ptr<Descriptor> file_;
  Count size_ = 0;
  std::optional<Count> last_kept_;
  std::string pending_;
};

}  // namespace devia
