#pragma once

#include <cstdio>
#include <string>
#include <string_view>

#include "devia/scheme/observables.hpp"
#include "devia/scheme/state.hpp"

namespace devia {

/// Such as "0.42 s", "17 s", "3 min 20 s", "5 h 02 min" and "2 d 03 h".
std::string duration_text(double seconds);
/// Such as "512 B" and "1.5 GiB".
std::string bytes_text(double bytes);

/// What the user reads while a run goes on. Output that cannot be written does not stop the run.
class Console {
 public:
  enum class Voice { silent, warnings, all };

  explicit Console(Voice voice, std::FILE* out = stdout, std::FILE* errors = stderr);
  Console(const Console&) = delete;
  Console& operator=(const Console&) = delete;
  ~Console();

  void say(std::string_view line);
  void warn(std::string_view warning);

  /// The steps go from the simulated time `from` to `end`, and start after `seconds` of wall time.
  void start_progress(double from, double end, double seconds, const Units& units = {});
  /// A terminal has one line, which is redrawn. A log gets a line at each tenth of the way, and others in
  /// between at intervals that grow from 10 s to 10 min.
  void progress(const Clock& clock, const Totals& totals, double seconds);

 private:
  struct Mark {
    double time = 0;
    double seconds = 0;
  };

  bool progress_due(const Mark& now) const;
  double seconds_left(const Mark& now);
  void erase_line();

  Voice voice_;
  std::FILE* out_;
  std::FILE* errors_;
  bool terminal_;
  bool line_open_ = false;
  Units units_;
  double end_ = 0;
  Mark start_;
  Mark shown_;
  Mark older_;  // the pace is measured from here, over the last half to three quarters of the wall time
  Mark newer_;
};

}  // namespace devia
