#pragma once

#include <array>
#include <filesystem>
#include <optional>
#include <string>

#include "devia/core/timers.hpp"
#include "devia/core/vec3.hpp"
#include "devia/scheme/observables.hpp"

namespace devia {

/// What a run has taken, over all its submissions.
struct Cost {
  Count submissions = 0;
  double wall_seconds = 0;
  double cpu_seconds = 0;                           ///< of all ranks
  Count peak_memory_bytes = 0;                      ///< the sum of the ranks' peaks
  std::array<double, phase_names.size()> phases{};  ///< seconds; the mean of the ranks

  Cost& operator+=(const Cost& later);
};

/// summary.json.
struct Summary {
  std::string status;  ///< running, finished, stopped or failed
  std::string reason;  ///< of a stop or a failure
  Count steps = 0;
  double time = 0;
  Count particle_steps = 0;
  int ranks = 1;
  std::string simd;
  Cost cost;
  std::string method{};
  Noise noise{};
  int degree = 0;  ///< of `harmonics`, as are the speeds; 0 for another method
  int speeds = 0;
};

/// Replaces the file in one move. Throws std::system_error.
void write_summary(const std::filesystem::path& path, const Summary& summary);

/// The text of a summary, read back; nothing if it is not one.
std::optional<Summary> parse_summary(const std::string& text);

}  // namespace devia
