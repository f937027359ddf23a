#include "devia/io/console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdlib>

namespace devia {
namespace {

void put(std::FILE* stream, std::string_view text) {
  if (std::fwrite(text.data(), 1, text.size(), stream) != text.size() || std::fflush(stream) != 0) {
    std::clearerr(stream);
  }
}

/// mpirun hands its ranks a pseudo-terminal even when it writes to a log.
bool shows_on_terminal(std::FILE* stream) {
  const auto set = [](const char* name) { return std::getenv(name) != nullptr; };
  return ::isatty(::fileno(stream)) == 1 &&
         std::ranges::none_of(std::array{"OMPI_COMM_WORLD_SIZE", "PMIX_RANK", "PMI_RANK"}, set);
}

}  // namespace

std::string duration_text(double seconds) {
  if (seconds < 9.95) return fmt::format("{:.{}f} s", seconds, seconds < 0.995 ? 2 : 1);
  const auto whole = std::llround(std::fmin(seconds, 1e15));
  if (whole < 60) return fmt::format("{} s", whole);
  if (whole < 3600) return fmt::format("{} min {:02} s", whole / 60, whole % 60);
  if (whole < 86400) return fmt::format("{} h {:02} min", whole / 3600, whole / 60 % 60);
  return fmt::format("{} d {:02} h", whole / 86400, whole / 3600 % 24);
}

std::string bytes_text(double bytes) {
  constexpr std::array units{"B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"};
  std::size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < units.size(); ++unit) bytes /= 1024;
  return fmt::format("{:.3g} {}", bytes, units[unit]);
}

Console::Console(Voice voice, std::FILE* out, std::FILE* errors)
    : voice_(voice), out_(out), errors_(errors), terminal_(shows_on_terminal(out)) {}

Console::~Console() { erase_line(); }

void Console::erase_line() {
  if (line_open_) put(out_, "\r\033[K");
  line_open_ = false;
}

void Console::say(std::string_view line) {
  if (voice_ != Voice::all) return;
  erase_line();
  put(out_, fmt::format("{}\n", line));
}

void Console::warn(std::string_view warning) {
  if (voice_ == Voice::silent) return;
  erase_line();
  put(errors_, fmt::format("devia: warning: {}\n", warning));
}

void Console::start_progress(double from, double end, double seconds, const Units& units) {
  units_ = units;
  end_ = end;
  start_ = shown_ = older_ = newer_ = {from, seconds};
}

bool Console::progress_due(const Mark& now) const {
  const double waited = now.seconds - shown_.seconds;
  if (terminal_) return waited >= 0.2;
  const auto tenths = [&](const Mark& mark) { return std::floor(10 * mark.time / end_ + 1e-9); };
  return tenths(now) > tenths(shown_) ||
         waited >= std::clamp((now.seconds - start_.seconds) / 4, 10.0, 600.0);
}

double Console::seconds_left(const Mark& now) {
  if (now.seconds - start_.seconds > 2 * (newer_.seconds - start_.seconds)) {
    older_ = newer_;
    newer_ = now;
  }
  return (end_ - now.time) * (now.seconds - older_.seconds) / (now.time - older_.time);
}

void Console::progress(const Clock& clock, const Totals& totals, double seconds) {
  const Mark now{clock.time, seconds};
  if (voice_ != Voice::all || !progress_due(now)) return;
  shown_ = now;
  const auto count = static_cast<double>(totals.positive + totals.negative + totals.coarse);
  const std::string particles =
      clock.method == Method::harmonics ? "" : fmt::format("{:8.2e} particles  ", count);
  const std::string line = fmt::format(
      "{:3.0f}%  step {:<7} t = {:<9} {}{} left", std::floor(100 * now.time / end_ + 1e-7), clock.step,
      units_.text(Quantity::time, now.time, 5), particles, duration_text(seconds_left(now)));
  put(out_, terminal_ ? fmt::format("\r{}\033[K", line) : line + '\n');
  line_open_ = terminal_;
}

}  // namespace devia
