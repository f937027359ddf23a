#include "census/census.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "control/constants.hpp"
#include "devia/core/parallel.hpp"
#include "devia/fluid/fields.hpp"
#include "devia/particles/thinning.hpp"
#include "harmonics/resolution.hpp"
#include "physics/physics.hpp"

namespace devia {
namespace {

void raise(double& peak, double value) { peak = std::max(peak, value); }

void merge(const Census& from, Census& to) {
  to.totals.mass += from.totals.mass;
  for (int a = 0; a < 3; ++a) to.totals.momentum[a] += from.totals.momentum[a];
  to.totals.kinetic_energy += from.totals.kinetic_energy;
  to.totals.field_energy += from.totals.field_energy;
  to.totals.positive += from.totals.positive;
  to.totals.negative += from.totals.negative;
  to.totals.coarse += from.totals.coarse;
  to.events.resampled_cells += from.events.resampled_cells;
  to.events.blurred_cells += from.events.blurred_cells;
  to.events.bad_cell = std::min(to.events.bad_cell, from.events.bad_cell);
  to.events.supplied_energy += from.events.supplied_energy;
  to.events.flags |= from.events.flags;
  for (std::size_t k = 0; k < to.events.maxima.size(); ++k) raise(to.events.maxima[k], from.events.maxima[k]);
  to.closure_power += from.closure_power;
  to.squared_counts += from.squared_counts;
  using P = Peaks;
  for (const auto peak :
       {&P::transport_rate, &P::density, &P::collision_rate, &P::departure, &P::relaxation_rate,
        &P::signed_share, &P::signed_count, &P::smoothing, &P::rank_cost, &P::temperature, &P::coldness,
        &P::collision_time, &P::heating_rate, &P::gyro_frequency, &P::ion_drift}) {
    raise(to.peaks.*peak, from.peaks.*peak);
  }
}

/// The MPI datatype and operation that merge censuses.
class Reduction {
 public:
  Reduction() {
    check_mpi(MPI_Type_contiguous(sizeof(Census), MPI_BYTE, &type_));
    check_mpi(MPI_Type_commit(&type_));
    check_mpi(MPI_Op_create(&combine, 1, &operation_));
  }
  Reduction(const Reduction&) = delete;
  Reduction& operator=(const Reduction&) = delete;
  ~Reduction() {
    MPI_Op_free(&operation_);
    MPI_Type_free(&type_);
  }

  void apply(Census& census, MPI_Comm comm) const {
    check_mpi(MPI_Allreduce(MPI_IN_PLACE, &census, 1, type_, operation_, comm));
  }

 private:
  // NOLINTNEXTLINE(readability-non-const-parameter): MPI fixes the signature
  static void combine(void* in, void* in_out, int* count, MPI_Datatype* /*type*/) {
    for (std::size_t at = 0; at < *count * sizeof(Census); at += sizeof(Census)) {
      Census from;  // MPI's buffers of bytes need not be aligned
      Census to;
      std::memcpy(&from, static_cast<const std::byte*>(in) + at, sizeof(Census));
      std::memcpy(&to, static_cast<const std::byte*>(in_out) + at, sizeof(Census));
      merge(from, to);
      std::memcpy(static_cast<std::byte*>(in_out) + at, &to, sizeof(Census));
    }
  }

  MPI_Datatype type_ = MPI_DATATYPE_NULL;
  MPI_Op operation_ = MPI_OP_NULL;
};

/// Raises a census's peaks, cell by cell.
class Counter {
 public:
  Counter(const Config& config, const Physics& physics, const State& state, Census& census)
      : physics_(physics),
        state_(state),
        census_(census),
        method_(config.run.method),
        has_beams_(config.initial.size() > 1),
        per_density_(config.grid.cell_volume() / state.clock.weight),
        density_(state.clock.weight / config.grid.cell_volume()) {
    for (int a = 0; a < config.grid.dimensions; ++a)
      per_width_[a] = resolves(config.grid, a) ? 1 / config.grid.spacing(a) : 0;
  }

  void note(const Cell& cell, const Maxwellian& m) const {
    Peaks& peaks = census_.peaks;
    const double signal = control::signal_speed * m.thermal_speed();
    double transport = 0;
    for (int a = 0; a < 3; ++a) transport += (std::abs(m.velocity[a]) + signal) * per_width_[a];
    raise(peaks.transport_rate, transport);
    raise(peaks.density, m.density);
    const auto count = static_cast<double>(state_.particles[cell.local].size());
    // A few particles of `pic` can have any temperature, and would set the step for all.
    if (m.temperature == 0 ||
        (method_ == Method::pic && count > 0 && count < control::fewest_for_temperature))
      return;
    const double rate = physics_.collision_rate(cell, m);
    const double coldness = 1 / m.temperature;
    raise(peaks.collision_rate, rate);
    if (rate > 0) raise(peaks.collision_time, 1 / rate);
    raise(peaks.temperature, m.temperature);
    raise(peaks.coldness, coldness);
    if (physics_.is_driven()) physics_.note(cell, m, state_.clock.time, peaks);
    if (method_ == Method::pic) return;
    const double size = length_of(read_closure(state_.closure, cell.at), coldness);
    const double volume = 1 / m.density;
    raise(peaks.departure, size * volume);
    if (method_ != Method::hdp) return;

    if (size > 0) census_.closure_power += static_cast<Count>(std::min(square(size * per_density_), 0x1p30));
    census_.squared_counts += static_cast<Count>(std::min(square(count), 0x1p40));
    const double share = count * density_ * volume;
    const Medium& medium = physics_.medium(cell);
    const double own_rate = medium.charge > 0 ? rate / (1 + medium.ion_strength(m.density)) : rate;
    raise(peaks.relaxation_rate, own_rate * std::max(size * volume, has_beams_ ? std::min(share, 1.0) : 0));
    raise(peaks.signed_share, share);
    raise(peaks.signed_count, count);
    raise(peaks.smoothing, state_.smoothing[0][cell.at]);
  }

 private:
  const Physics& physics_;
  const State& state_;
  Census& census_;
  Method method_;
  bool has_beams_;
  double per_density_;
  double density_;  // that one particle adds
  Vec3 per_width_{};
};

}  // namespace

Census take_census(const Config& config, const Physics& physics, const State& state,
                   const Census::Events& events) {
  const Grid& grid = state.fluid.grid();
  Census census;
  census.events = events;
  Totals& totals = census.totals;
  std::array<long double, 5> sums{};
  const Counter counter(config, physics, state, census);
  const bool has_coarse = state.clock.coarse_weight > 0 || config.run.method == Method::markers;
  for (const Cell& cell : grid.cells()) {
    const Conserved conserved = read<5>(state.fluid, cell.at);
    for (int c = 0; c < 5; ++c) sums[c] += conserved[c];
    const Particles& particles = state.particles[cell.local];
    if (!events.counted) totals.negative += static_cast<Count>(count_negative(particles));
    totals.positive += static_cast<Count>(particles.size());
    if (has_coarse) totals.coarse += static_cast<Count>(state.coarse[cell.local].size());
    Maxwellian m = maxwellian_of(conserved);
    m.temperature = std::max(0.0, m.temperature);
    if (!std::isfinite(conserved[4])) census.events.bad_cell = std::min(census.events.bad_cell, cell.number);
    if (m.density > 0) counter.note(cell, m);
  }
  census.peaks.rank_cost = control::cost_of_cell * static_cast<double>(grid.cells().size()) +
                           static_cast<double>(totals.positive + totals.coarse);
  totals.negative += events.negative;
  totals.positive -= totals.negative;
  const double volume = grid.box().cell_volume();
  totals.mass = static_cast<double>(sums[0] * volume);
  for (int a = 0; a < 3; ++a) totals.momentum[a] = static_cast<double>(sums[1 + a] * volume);
  totals.kinetic_energy = static_cast<double>(sums[4] * volume);
  totals.field_energy = physics.field().energy(state.potential);
  if (grid.ranks() > 1) Reduction().apply(census, grid.comm());
  totals.supplied_energy = state.clock.supplied_energy + census.events.supplied_energy;
  census.limits = physics.step_limits(census.peaks, config.run.method);
  if (config.run.method == Method::harmonics)
    harmonics::limit_step(config, harmonics::Resolution::from(state.parameters), census.limits);
  census.coming_shear = physics.coming_shear(state.clock.time, census.peaks);
  return census;
}

double cost_of(const State& state, const Cell& cell) {
  return control::cost_of_cell +
         static_cast<double>(state.particles[cell.local].size() + state.coarse[cell.local].size());
}

double mean_rank_cost(const Census& census, const Grid& grid) {
  const auto particles = static_cast<double>(census.signed_count() + census.totals.coarse);
  return (particles + control::cost_of_cell * static_cast<double>(grid.box().cell_count())) / grid.ranks();
}

}  // namespace devia
