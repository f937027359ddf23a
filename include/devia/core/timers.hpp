#pragma once

#include <array>
#include <chrono>
#include <cstddef>
#include <string_view>

namespace devia {

enum class Phase {
  setup,
  fluid,
  field,
  moments,
  collisions,
  sampling,
  push,
  migration,
  resampling,
  census,
  balance,
  output,
  checkpoint
};
inline constexpr std::array<std::string_view, 13> phase_names{
    "setup",     "fluid",      "field",  "moments", "collisions", "sampling",  "push",
    "migration", "resampling", "census", "balance", "output",     "checkpoint"};

/// Wall time of one rank, by phase. Scopes nest, and the innermost one gets the time.
class Timers {
 public:
  class [[nodiscard]] Scope {
   public:
    Scope(Timers& timers, Phase phase) : timers_(timers), outer_(timers.enter(index(phase))) {}
    Scope(const Scope&) = delete;
    Scope& operator=(const Scope&) = delete;
    ~Scope() { timers_.enter(outer_); }

   private:
    Timers& timers_;
    std::size_t outer_;
  };

  Scope scope(Phase phase) { return {*this, phase}; }
  double seconds(Phase phase) const { return seconds_[index(phase)]; }

  /// Books time under another phase than the one that it was spent in. A loop whose phases alternate
  /// too quickly for the clock times a sample of its turns, and shares out the rest with this.
  void transfer(Phase from, Phase to, double seconds) {
    seconds_[index(from)] -= seconds;
    seconds_[index(to)] += seconds;
  }

 private:
  using Clock = std::chrono::steady_clock;
  static constexpr std::size_t idle = phase_names.size();
  static constexpr std::size_t index(Phase phase) { return static_cast<std::size_t>(phase); }

  std::size_t enter(std::size_t phase) {
    const auto now = Clock::now();
    const std::size_t left = current_;
    seconds_[left] += std::chrono::duration<double>(now - since_).count();
    since_ = now;
    current_ = phase;
    return left;
  }

  std::array<double, idle + 1> seconds_{};
  std::size_t current_ = idle;
  Clock::time_point since_ = Clock::now();
};

}  // namespace devia
