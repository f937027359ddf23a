#include "devia/io/phase_space.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>
#include <stdexcept>
#include <vector>

#include "devia/core/parallel.hpp"
#include "devia/fluid/fields.hpp"
#include "harmonics/marginal.hpp"
#include "io/drift.hpp"
#include "io/openpmd.hpp"
#include "markers/background.hpp"

namespace devia {
namespace {

enum Part { maxwellian, positive, negative, coarse, parts };

/// Integer histograms of the columns (cells along x) that a rank has touched. Integers add up to the same
/// bits in any order.
class Columns {
 public:
  Columns(int columns, int bins) : bins_(bins), places_(columns, unused) {}

  Count* histogram(int column, Part part) {
    if (places_[column] == unused) {
      places_[column] = records_.size();
      records_.resize(records_.size() + record_size());
      records_[places_[column]] = column;
    }
    return &records_[places_[column] + 1 + part * bins_];
  }

  /// The first column that a rank writes.
  int first_of(int rank, int ranks) const { return static_cast<int>(places_.size() * rank / ranks); }

  /// Collective. The sums over all ranks, for the columns that this rank writes.
  Columns summed(MPI_Comm comm) const {
    const int ranks = size_of(comm);
    std::vector<Count> outgoing;
    std::vector<int> sent(ranks);
    for (int rank = 0; rank < ranks; ++rank) {
      for (int column = first_of(rank, ranks); column < first_of(rank + 1, ranks); ++column) {
        if (places_[column] == unused) continue;
        const Count* record = &records_[places_[column]];
        outgoing.insert(outgoing.end(), record, record + record_size());
        sent[rank] += static_cast<int>(record_size());
      }
    }
    const std::vector<Count> incoming = exchange(outgoing, sent, comm);
    Columns sums(static_cast<int>(places_.size()), static_cast<int>(bins_));
    for (std::size_t at = 0; at < incoming.size(); at += record_size()) {
      Count* sum = sums.histogram(static_cast<int>(incoming[at]), maxwellian);
      std::transform(sum, sum + parts * bins_, &incoming[at + 1], sum, std::plus<>());
    }
    return sums;
  }

 private:
  static constexpr std::size_t unused = std::numeric_limits<std::size_t>::max();

  std::size_t record_size() const { return 1 + parts * bins_; }

  static std::vector<int> starts_of(const std::vector<int>& counts) {
    std::vector<int> starts(counts.size());
    std::exclusive_scan(counts.begin(), counts.end(), starts.begin(), 0);
    return starts;
  }

  static void require_mpi_count(std::size_t count) {
    if (count > std::numeric_limits<int>::max()) {
      throw std::length_error("output.phase_space: too many cells along x for each rank");
    }
  }

  static std::vector<Count> exchange(const std::vector<Count>& outgoing, const std::vector<int>& sent,
                                     MPI_Comm comm) {
    require_mpi_count(outgoing.size());
    std::vector<int> received(sent.size());
    check_mpi(MPI_Alltoall(sent.data(), 1, MPI_INT, received.data(), 1, MPI_INT, comm));
    const std::size_t size = std::accumulate(received.begin(), received.end(), std::size_t{0});
    require_mpi_count(size);
    std::vector<Count> incoming(size);
    check_mpi(MPI_Alltoallv(outgoing.data(), sent.data(), starts_of(sent).data(), MPI_INT64_T,
                            incoming.data(), received.data(), starts_of(received).data(), MPI_INT64_T, comm));
    return incoming;
  }

  std::size_t bins_;
  std::vector<std::size_t> places_;  // of each column's record
  std::vector<Count> records_;       // the column, then the bins of each part
};

/// Collective. The least density in which f can be counted without overflow in the sum over a column.
double density_quantum(const Field& fluid, double cells_across) {
  double densest = 0;
  for (const Cell& cell : fluid.grid().cells()) densest = std::max(densest, fluid[0][cell.at]);
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, &densest, 1, MPI_DOUBLE, MPI_MAX, fluid.grid().comm()));
  return densest * cells_across * 0x1p-58;
}

/// A bin [a, b] gets n (erf((b − u)/√2T) − erf((a − u)/√2T))/2.
void add_gaussian(const Gaussian& g, const VelocityBins& bins, double quantum, Count* histogram) {
  if (!(g.density > 0)) return;
  const double scale = 1 / std::sqrt(2 * std::max(g.temperature[0], square(1e-9 * bins.width)));
  double below = std::erf((bins.lowest - g.velocity[0]) * scale);
  for (int bin = 0; bin < bins.count; ++bin) {
    const double above = std::erf((bins.lowest + (bin + 1) * bins.width - g.velocity[0]) * scale);
    histogram[bin] += std::llround(g.density / quantum * (above - below) / 2);
    below = above;
  }
}

void add_maxwellians(const Field& fluid, const VelocityBins& bins, double quantum, Columns& columns) {
  for (const Cell& cell : fluid.grid().cells()) {
    add_gaussian(Gaussian::of(maxwellian_of(read<5>(fluid, cell.at))), bins, quantum,
                 columns.histogram(cell.index[0], maxwellian));
  }
}

/// All of f, as its positive part.
void add_harmonics(const State& state, const VelocityBins& bins, double quantum, Columns& columns) {
  harmonics::Marginal deviation(harmonics::Resolution::from(state.parameters), state.spectrum, bins.lowest,
                                bins.width, bins.count);
  for (const Cell& cell : state.fluid.grid().cells()) {
    Count* histogram = columns.histogram(cell.index[0], positive);
    add_gaussian(Gaussian::of(maxwellian_of(read<5>(state.fluid, cell.at))), bins, quantum, histogram);
    for (const double density : deviation.in_cell(cell)) *histogram++ += std::llround(density / quantum);
  }
}

/// A particle counts 1, and a marker its deviation times `quanta`. Returns the number beyond the bins.
Count add_particles(const Grid& grid, const Species& species, Part part, double lead, double quanta,
                    const VelocityBins& bins, Columns& columns) {
  const DriftBack back(grid.box(), 0, lead);
  Count outside = 0;
  for (const Cell& cell : grid.cells()) {
    const Particles& particles = species[cell.local];
    for (std::size_t i = 0; i < particles.size(); ++i) {
      const auto [position, velocity] = back(cell.index, particles, i);
      const double bin = (velocity - bins.lowest) / bins.width;
      if (bin >= 0 && bin < bins.count) {
        const Part kind = part == positive && particles.negative(i) ? negative : part;
        columns.histogram(static_cast<int>(position), kind)[static_cast<int>(bin)] +=
            particles.are_markers() ? std::llround(quanta * particles.deviation()[i]) : 1;
      } else {
        ++outside;
      }
    }
  }
  return outside;
}

/// The columns [first, last) of a part, times `unit`.
std::vector<double> densities(Columns& columns, int first, int last, Part part, int bins, double unit) {
  std::vector<double> values;
  values.reserve(static_cast<std::size_t>(last - first) * bins);
  for (int column = first; column < last; ++column) {
    const Count* histogram = columns.histogram(column, part);
    for (int bin = 0; bin < bins; ++bin) values.push_back(unit * static_cast<double>(histogram[bin]));
  }
  return values;
}

}  // namespace

double phase_space_bytes(const Box& box, const VelocityBins& bins) {
  constexpr double copies = 4;  // as counted, sent, received and summed
  return copies * int{parts} * sizeof(Count) * bins.count * box.cells[0];
}

void write_phase_space(const std::filesystem::path& path, Method method, const State& state,
                       const VelocityBins& bins) {
  const Grid& grid = state.fluid.grid();
  const Box& box = grid.box();
  const Clock& clock = state.clock;
  const Method in_use = method == Method::automatic ? clock.method : method;
  const bool markers = in_use == Method::markers;
  const bool harmonics = in_use == Method::harmonics;
  const double cells_across = static_cast<double>(box.cells[1]) * box.cells[2];

  Columns columns(box.cells[0], bins.count);
  const double quantum = density_quantum(state.fluid, cells_across);
  const double density = clock.weight / box.cell_volume();
  if (method != Method::pic) add_maxwellians(state.fluid, bins, quantum, columns);
  Count outside =
      add_particles(grid, state.particles, positive, clock.lead, density / quantum, bins, columns);
  if (harmonics) {
    add_harmonics(state, bins, quantum, columns);
  } else if (markers) {
    for (const Gaussian& g : Background::from(state.parameters).populations) {
      for (const Cell& cell : grid.cells())
        add_gaussian(g, bins, quantum, columns.histogram(cell.index[0], positive));
    }
  } else {
    outside += add_particles(grid, state.coarse, coarse, clock.lead, 1, bins, columns);
  }
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, &outside, 1, MPI_INT64_T, MPI_SUM, grid.comm()));
  columns = columns.summed(grid.comm());

  const int first = columns.first_of(grid.rank(), grid.ranks());
  const int last = columns.first_of(grid.rank() + 1, grid.ranks());
  const auto part = [&](Part which, double unit) {
    return densities(columns, first, last, which, bins.count, unit / (cells_across * bins.width));
  };
  const std::vector<double> m = part(maxwellian, quantum);
  std::vector<double> plus = part(positive, markers || harmonics ? quantum : density);
  std::vector<double> minus = part(negative, density);
  std::vector<double> f(m.size());
  for (std::size_t i = 0; i < f.size(); ++i) {
    if (in_use == Method::hdp) {
      f[i] = m[i] + (plus[i] - minus[i]);
      continue;
    }
    f[i] = plus[i];  // the other methods have counted all of f
    plus[i] = method == Method::pic ? 0 : std::max(f[i] - m[i], 0.0);
    minus[i] = std::max(m[i] - f[i], 0.0);
  }

  const auto height = static_cast<hsize_t>(bins.count);
  const openpmd::Axes axes{{"x", "vx"},
                           {box.spacing(0), bins.width},
                           {0, bins.lowest},
                           {static_cast<hsize_t>(box.cells[0]), height}};
  hdf5::Selection share;
  if (last > first)
    share.push_back({{static_cast<hsize_t>(first), 0}, {static_cast<hsize_t>(last - first), height}});
  const Count bytes = Count{box.cells[0]} * bins.count * 5 * Count{sizeof(double)};

  openpmd::write_iteration(path, grid.comm(), clock, bytes, false, [&](const hdf5::Node& iteration) {
    iteration.set("particlesOutside", outside);
    const hdf5::Node meshes = iteration.add_group("meshes");
    const auto add = [&](const std::string& name, const std::vector<double>& values) {
      const hdf5::Node mesh = openpmd::add_mesh_component(meshes, name, axes);
      openpmd::describe_mesh(mesh, axes, {.length = -4, .time = 1});
      mesh.write(share, values);
    };
    add("maxwellian", m);
    add("positive", plus);
    add("negative", minus);
    add("f", f);
    add("coarse", part(coarse, clock.coarse_weight / box.cell_volume()));
  });
}

}  // namespace devia
