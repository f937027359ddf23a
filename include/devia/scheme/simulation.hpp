#pragma once

#include <mpi.h>

#include <functional>
#include <memory>
#include <string>
#include <string_view>
#include <vector>

#include "devia/core/timers.hpp"
#include "devia/deck/config.hpp"
#include "devia/scheme/observables.hpp"
#include "devia/scheme/state.hpp"

namespace devia {

/// What a run will need, found from the deck without making a particle.
struct Forecast {
  double step = 0;                    ///< the longest step at t = 0
  double weight = 0;                  ///< of one particle at t = 0
  double particles = 0;               ///< expected once the run is under way, of all kinds, on all ranks
  double bytes = 0;                   ///< of memory, on all ranks
  Method method = Method::hdp;        ///< at t = 0
  std::string reason;                 ///< why `auto` takes it
  std::vector<std::string> warnings;  ///< about the initial state
};

/// Collective. Throws InputError for an initial state that is not finite and positive, an unstable
/// `time.step`, or more ranks than the grid can take.
Forecast forecast(const Config& config, MPI_Comm comm);

/// The memory that a cell takes without its particles, to refuse a huge grid before `forecast` makes it.
double bytes_per_cell(const Config& config);

/// The instruction set that the kernels use on this CPU, such as "AVX2".
std::string_view simd_name();

/// A plasma that can be stepped and read. Constructors, `step`, `advance_to` and `observe` are collective.
class Simulation {
 public:
  /// Starts at t = 0.
  explicit Simulation(const Config& config, MPI_Comm comm = MPI_COMM_WORLD);
  /// Goes on from the state that `restore` fills in.
  Simulation(const Config& config, MPI_Comm comm, const std::function<void(const Grid&, State&)>& restore);
  Simulation(const Simulation&) = delete;
  Simulation& operator=(const Simulation&) = delete;
  ~Simulation();

  /// Takes one of the equal steps that lead to `target`; the last of them ends on it exactly. Returns the
  /// bitwise or of all ranks' `flags`, which travel with the step's own reduction. Throws RunError if the
  /// state turns non-finite or negative.
  unsigned step(double target, unsigned flags = 0);
  void advance_to(double target);

  /// The fields at t = 0, or right after the step that reached a target.
  Observables observe();
  const Totals& totals() const;
  /// Over the times that have been observed.
  Noise noise() const;
  /// The method in use, which `auto` may change in any step.
  Method method() const { return state().clock.method; }
  double time() const { return state().clock.time; }

  /// A step may move cells between ranks, which replaces both of these.
  const Grid& grid() const;
  const State& state() const;

  const Config& config() const;
  Timers& timers();
  /// Advice to the user that has come up since the last call; the same on every rank.
  std::vector<std::string> take_warnings();
  /// Likewise, each change of method, with its reason.
  std::vector<std::string> take_news();

 private:
  struct Parts;
  std::unique_ptr<Parts> parts_;
};

}  // namespace devia
