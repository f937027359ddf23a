#pragma once

#include <chrono>
#include <limits>
#include <string>

#include "run/memory.hpp"

namespace devia {

/// Reasons to stop early, as the flags that travel with a step.
enum StopFlag : unsigned {
  got_sigusr1 = 1U << 0U,
  got_sigterm = 1U << 1U,
  got_sigint = 1U << 2U,
  out_of_time = 1U << 3U,
  out_of_memory = 1U << 4U,
  output_failed = 1U << 5U
};

std::string stop_reason(unsigned flags);

/// The flags of the signals that this process has got since the last call.
unsigned take_signals();

class Stopwatch {
 public:
  explicit Stopwatch(std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now())
      : start_(start) {}
  double seconds() const {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start_).count();
  }

 private:
  std::chrono::steady_clock::time_point start_;
};

/// Says when a run must stop to have its checkpoint written within a limit on the wall time.
class Deadline {
 public:
  /// All times are seconds since the program started.
  Deadline(double limit, int ranks) : limit_(limit), ranks_(ranks) {}

  /// Asked before each step, with the size that a checkpoint would have.
  bool near(double now, double checkpoint_bytes);
  void note_checkpoint(double bytes, double seconds);

 private:
  double limit_;
  int ranks_;
  double asked_ = std::numeric_limits<double>::infinity();
  double longest_turn_ = 0;  // from one step to the next, with any snapshot
  double measured_bytes_ = 0;
  double measured_seconds_ = 0;
};

/// Says when a rank's memory is about to run out.
class MemoryWatch {
 public:
  explicit MemoryWatch(const MemoryGauge& gauge) : gauge_(gauge), resident_(gauge.resident_bytes()) {}

  /// Asked before each step. It looks at most every 20 ms.
  bool nearly_full(double now);

 private:
  const MemoryGauge& gauge_;
  double resident_;
  double growth_ = 0;  // between the last two looks
  double looked_ = 0;
};

}  // namespace devia
