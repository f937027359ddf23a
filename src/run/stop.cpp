#include "run/stop.hpp"

#include <algorithm>
#include <atomic>
#include <cerrno>
#include <cmath>
#include <csignal>
#include <system_error>
#include <utility>

#include "devia/run/run.hpp"

namespace devia {
namespace {

std::atomic<unsigned> signal_flags{0};
static_assert(std::atomic<unsigned>::is_always_lock_free);

void note_signal(int signal) {
  if (signal == SIGUSR1) signal_flags |= got_sigusr1;
  if (signal == SIGTERM) signal_flags |= got_sigterm;
  if (signal == SIGINT) signal_flags |= got_sigint;
}

}  // namespace

void catch_signals() {
  struct sigaction action {};
  action.sa_handler = note_signal;
  action.sa_flags = SA_RESTART;
  for (const int signal : {SIGUSR1, SIGTERM, SIGINT, SIGPIPE, SIGXFSZ}) {
    if (::sigaction(signal, &action, nullptr) != 0) {
      throw std::system_error(errno, std::generic_category(), "cannot catch signals");
    }
  }
}

unsigned take_signals() { return signal_flags.exchange(0); }

std::string stop_reason(unsigned flags) {
  if ((flags & out_of_memory) != 0) return "memory is running out; go on with more memory or nodes";
  if ((flags & output_failed) != 0) return "history.csv could not be written for a while";
  if ((flags & out_of_time) != 0) return "the wall time is running out";
  if ((flags & got_sigterm) != 0) return "SIGTERM";
  return (flags & got_sigint) != 0 ? "SIGINT" : "SIGUSR1";
}

bool Deadline::near(double now, double checkpoint_bytes) {
  longest_turn_ = std::max(longest_turn_, now - std::exchange(asked_, now));
  // Until one has been timed, a checkpoint is taken to go at a slow disk's rate, times √ranks.
  const double rate = 50e6 * std::sqrt(ranks_);
  const double checkpoint = measured_bytes_ > 0
                                ? 2 * measured_seconds_ * std::max(1.0, checkpoint_bytes / measured_bytes_)
                                : std::min(checkpoint_bytes / rate, limit_ / 2);
  const double leaving = 0.2 + std::min(0.05 * limit_, 30.0);
  // If not now, the stop comes after this step and the next.
  return now + 2 * longest_turn_ + checkpoint + leaving >= limit_;
}

void Deadline::note_checkpoint(double bytes, double seconds) {
  measured_bytes_ = bytes;
  measured_seconds_ = seconds;
  asked_ += seconds;
}

bool MemoryWatch::nearly_full(double now) {
  if (now - looked_ < 0.02) return false;
  looked_ = now;
  const double before = std::exchange(resident_, gauge_.resident_bytes());
  // Two more steps may come. A single jump, as when the first particles are made, is no trend.
  const double trend = std::max(0.0, std::min(growth_, resident_ - before));
  growth_ = resident_ - before;
  return gauge_.room().bytes < spare_bytes(resident_) + 2 * trend;
}

}  // namespace devia
