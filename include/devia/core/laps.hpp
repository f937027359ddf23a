#pragma once

#include <array>
#include <chrono>

#include "devia/core/timers.hpp"

namespace devia {

/// Times a loop whose phases alternate too quickly to read the clock each time. It times a sample of the
/// turns, and shares out the whole loop's time in their proportion.
class Laps {
 public:
  explicit Laps(Timers& timers) : timers_(timers), scope_(timers, Phase::push) {}
  Laps(const Laps&) = delete;
  Laps& operator=(const Laps&) = delete;
  ~Laps() {
    if (sampled_ == 0) return;
    const double scale = std::chrono::duration<double>(Clock::now() - began_).count() / sampled_;
    for (std::size_t p = 0; p < seconds_.size(); ++p)
      timers_.transfer(Phase::push, Phase(p), scale * seconds_[p]);
  }

  void next_turn() {
    timed_ = turn_++ % 23 == 0;
    if (timed_) since_ = Clock::now();
  }

  /// Books the time since the last call.
  void finished(Phase phase) {
    if (!timed_) return;
    const auto now = Clock::now();
    const double seconds = std::chrono::duration<double>(now - since_).count();
    seconds_[static_cast<std::size_t>(phase)] += seconds;
    sampled_ += seconds;
    since_ = now;
  }

 private:
  using Clock = std::chrono::steady_clock;

  Timers& timers_;
  Timers::Scope scope_;
  Clock::time_point began_ = Clock::now();
  Clock::time_point since_;
  std::array<double, phase_names.size()> seconds_{};
  double sampled_ = 0;
  std::size_t turn_ = 0;
  bool timed_ = false;
};

}  // namespace devia
