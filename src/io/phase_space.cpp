#include "devia/io/phase_space.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <limits>
#include <numeric>
#include <stdexcept>
#include <vector>

#include "devia/core/parallel.hpp"
#include "io/drift.hpp"
#include "io/openpmd.hpp"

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

/// Collective. The least density in which M can be counted without overflow in the sum over a column.
double density_quantum(const Field& fluid, double cells_across) {
  double densest = 0;
  for (const Cell& cell : fluid.grid().cells()) densest = std::max(densest, fluid[0][cell.at]);
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, &densest, 1, MPI_DOUBLE, MPI_MAX, fluid.grid().comm()));
  return densest * cells_across * 0x1p-62;
}

/// A bin [a, b] gets n (erf((b − u)/√2T) − erf((a − u)/√2T))/2.
void add_maxwellians(const Field& fluid, const VelocityBins& bins, double quantum, Columns& columns) {
  for (const Cell& cell : fluid.grid().cells()) {
    const double density = fluid[0][cell.at];
    const Vec3 drift{fluid[1][cell.at] / density, fluid[2][cell.at] / density, fluid[3][cell.at] / density};
    const double temperature = (2 * fluid[4][cell.at] / density - dot(drift, drift)) / 3;
    const double scale = 1 / std::sqrt(2 * temperature);
    Count* histogram = columns.histogram(cell.index[0], maxwellian);
    double below = std::erf((bins.lowest - drift[0]) * scale);
    for (int bin = 0; bin < bins.count; ++bin) {
      const double above = std::erf((bins.lowest + (bin + 1) * bins.width - drift[0]) * scale);
      histogram[bin] += std::llround(density / quantum * (above - below) / 2);
      below = above;
    }
  }
}

/// Returns the number of particles beyond the bins.
Count add_particles(const Grid& grid, const Species& species, Part part, double lead,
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
        ++columns.histogram(static_cast<int>(position), kind)[static_cast<int>(bin)];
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
  const bool hdp = method == Method::hdp;
  const double cells_across = static_cast<double>(box.cells[1]) * box.cells[2];

  Columns columns(box.cells[0], bins.count);
  const double quantum = density_quantum(state.fluid, cells_across);
  if (hdp) add_maxwellians(state.fluid, bins, quantum, columns);
  Count outside = add_particles(grid, state.particles, positive, clock.lead, bins, columns) +
                  add_particles(grid, state.coarse, coarse, clock.lead, bins, columns);
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, &outside, 1, MPI_INT64_T, MPI_SUM, grid.comm()));
  columns = columns.summed(grid.comm());

  const int first = columns.first_of(grid.rank(), grid.ranks());
  const int last = columns.first_of(grid.rank() + 1, grid.ranks());
  const auto part = [&](Part which, double density) {
    return densities(columns, first, last, which, bins.count, density / (cells_across * bins.width));
  };
  const std::vector<double> m = part(maxwellian, quantum);
  const std::vector<double> plus = part(positive, clock.weight / box.cell_volume());
  const std::vector<double> minus = part(negative, clock.weight / box.cell_volume());
  std::vector<double> f(m.size());
  for (std::size_t i = 0; i < f.size(); ++i) f[i] = m[i] + (plus[i] - minus[i]);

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
    add("positive", hdp ? plus : std::vector<double>(f.size()));
    add("negative", minus);
    add("f", f);
    add("coarse", part(coarse, clock.coarse_weight / box.cell_volume()));
  });
}

}  // namespace devia
