#include "devia/io/snapshot.hpp"

#include <array>
#include <cstdint>
#include <string>
#include <vector>

#include "io/drift.hpp"
#include "io/openpmd.hpp"
#include "io/particle_order.hpp"

namespace devia {
namespace {

using hdf5::Node;
using openpmd::Dimension;

constexpr Count mesh_bytes_per_cell = 21 * sizeof(double);
constexpr Count small_file_bytes = 1 << 20;

std::string axis_name(int axis) { return {"xyz"[axis]}; }

/// Calls visit(name, field, dimension) for each mesh.
template <class Visit>
void for_each_mesh(const Observables& observables, const Visit& visit) {
  visit("density", observables.density, Dimension{.length = -3});
  visit("temperature", observables.temperature, Dimension{.length = 2, .mass = 1, .time = -2});
  visit("velocity", observables.velocity, Dimension{.length = 1, .time = -1});
  visit("E", observables.electric_field, Dimension{.length = 1, .mass = 1, .time = -3, .current = -1});
  visit("heat_flux", observables.heat_flux, Dimension{.mass = 1, .time = -3});
  visit("stress", observables.stress, Dimension{.length = -1, .mass = 1, .time = -2});
  if (observables.knudsen.components() == 0) return;
  visit("heat_flux_local", observables.heat_flux_local, Dimension{.mass = 1, .time = -3});
  visit("knudsen", observables.knudsen, Dimension{});
}

/// The meshes of an iteration, indexed [x][y][z].
class Meshes {
 public:
  /// Makes them, without values.
  Meshes(const Node& iteration, const Observables& observables) {
    constexpr std::array tensor{"xx", "xy", "xz", "yy", "yz", "zz"};
    const openpmd::Axes axes = axes_of(observables.density.grid().box());
    const Node group = iteration.add_group("meshes");
    for_each_mesh(observables, [&](const char* name, const Field& field, const Dimension& dimension) {
      if (field.components() == 1) {
        openpmd::describe_mesh(datasets_.emplace_back(openpmd::add_mesh_component(group, name, axes)), axes,
                               dimension);
        return;
      }
      const Node record = group.add_group(name);
      openpmd::describe_mesh(record, axes, dimension);
      for (int c = 0; c < field.components(); ++c) {
        datasets_.push_back(
            openpmd::add_mesh_component(record, field.components() == 3 ? axis_name(c) : tensor.at(c), axes));
      }
    });
  }

  void write(const Observables& observables) const {
    const Grid& grid = observables.density.grid();
    const Index3& begin = grid.begin();
    const Index3& extent = grid.extent();
    const hdf5::Selection brick{{hdf5::Shape(begin.begin(), begin.begin() + grid.dimensions()),
                                 hdf5::Shape(extent.begin(), extent.begin() + grid.dimensions())}};
    std::vector<double> values(grid.cells().size());
    auto dataset = datasets_.begin();
    for_each_mesh(observables, [&](const char*, const Field& field, const Dimension&) {
      for (int c = 0; c < field.components(); ++c) {
        for (const Cell& cell : grid.cells()) {
          std::size_t place = 0;
          for (int a = 0; a < 3; ++a) place = place * extent[a] + (cell.index[a] - begin[a]);
          values[place] = field[c][cell.at];
        }
        (dataset++)->write(brick, values);
      }
    });
  }

 private:
  static openpmd::Axes axes_of(const Box& box) {
    openpmd::Axes axes;
    for (int a = 0; a < box.dimensions; ++a) {
      axes.labels.push_back(axis_name(a));
      axes.spacing.push_back(box.spacing(a));
      axes.origin.push_back(0);
      axes.shape.push_back(box.cells[a]);
    }
    return axes;
  }

  std::vector<Node> datasets_;
};

/// One kind of particles as an openPMD species.
class SpeciesOutput {
 public:
  SpeciesOutput(std::string name, const Grid& grid, const Species& species, double weight, double lead)
      : name_(std::move(name)),
        grid_(grid),
        species_(species),
        order_(grid, cell_counts(species)),
        weight_(weight),
        lead_(lead) {}

  Count bytes() const { return order_.total * (8 * (grid_.dimensions() + 1) + 4 * 3); }

  void write(const Node& particles) const {
    const Node group = particles.add_group(name_);
    write_positions(group);
    write_momenta(group);
    const auto signed_weight = [&](std::size_t cell, std::size_t i) {
      if (species_[cell].are_markers()) return weight_ * species_[cell].deviation()[i];
      return species_[cell].negative(i) ? -weight_ : weight_;
    };
    describe(add_values<double>(group, "weighting", signed_weight), {}, 1, true);
    describe(add_constant(group, "mass", 1), {.mass = 1}, 1);
    describe(add_constant(group, "charge", -1), {.time = 1, .current = 1}, 1);
  }

 private:
  void write_positions(const Node& group) const {
    const Node position = group.add_group("position");
    const Node offset = group.add_group("positionOffset");
    describe(position, {.length = 1}, 0);
    describe(offset, {.length = 1}, 0);
    for (int a = 0; a < grid_.dimensions(); ++a) {
      const DriftBack back(grid_.box(), a, lead_);
      const double spacing = grid_.box().spacing(a);
      add_values<double>(position, axis_name(a), [&](std::size_t cell, std::size_t i) {
        return spacing * back(grid_.cells()[cell].index, species_[cell], i).position;
      });
      add_constant(offset, axis_name(a), 0);
    }
  }

  void write_momenta(const Node& group) const {
    const Node momentum = group.add_group("momentum");
    describe(momentum, {.length = 1, .mass = 1, .time = -1}, 1);
    for (int a = 0; a < 3; ++a) {
      const DriftBack back(grid_.box(), a, lead_);
      const bool walls = grid_.box().boundary[a] == Boundary::reflecting;
      add_values<float>(momentum, axis_name(a), [&](std::size_t cell, std::size_t i) {
        return walls ? back(grid_.cells()[cell].index, species_[cell], i).velocity
                     : species_[cell].velocity(a)[i];
      });
    }
  }

  static void describe(const Node& record, const Dimension& dimension, double weighting_power,
                       bool macro_weighted = false) {
    openpmd::describe_record(record, dimension);
    record.set("weightingPower", weighting_power);
    record.set("macroWeighted", static_cast<std::uint32_t>(macro_weighted));
  }

  template <class T, class Value>
  Node add_values(const Node& parent, const std::string& name, const Value& value) const {
    Node component = parent.add_dataset<T>(name, {static_cast<hsize_t>(order_.total)});
    component.set("unitSI", 1.0);
    for (const Piece& piece : order_.pieces) component.write(piece.places, piece.gather<T>(value));
    return component;
  }

  Node add_constant(const Node& parent, const std::string& name, double value) const {
    Node component = parent.add_group(name);
    component.set("value", value);
    component.set("shape", std::vector{static_cast<std::uint64_t>(order_.total)});
    component.set("unitSI", 1.0);
    return component;
  }

  std::string name_;
  const Grid& grid_;
  const Species& species_;
  ParticleOrder order_;
  double weight_;
  double lead_;
};

/// `given` is the deck's method. Under `auto`, the species of `hdp` are there even if they are `empty`.
std::vector<SpeciesOutput> species_to_write(Method given, const State& state, const Species& empty) {
  std::vector<SpeciesOutput> species;
  const Grid& grid = state.fluid.grid();
  const Clock& clock = state.clock;
  const Method method = given == Method::automatic ? clock.method : given;
  const bool hdp = method == Method::hdp;
  if (hdp || given == Method::automatic) {
    species.emplace_back("signed", grid, hdp ? state.particles : empty, clock.weight, clock.lead);
    species.emplace_back("coarse", grid, hdp ? state.coarse : empty, clock.coarse_weight, clock.lead);
  }
  if (!hdp && method != Method::harmonics)
    species.emplace_back(name_of(method), grid, state.particles, clock.weight, clock.lead);
  return species;
}

}  // namespace

struct SnapshotWriter::Reused {
  Reused(const std::filesystem::path& path, const Clock& clock, const Observables& observables)
      : iteration(path, clock), meshes(iteration.group(), observables) {}

  openpmd::ReusedIteration iteration;
  Meshes meshes;
};

SnapshotWriter::SnapshotWriter(const Config& config)
    : method_(config.run.method), with_particles_(config.output.particles) {}

SnapshotWriter::~SnapshotWriter() = default;

void SnapshotWriter::write(const std::filesystem::path& path, const State& state,
                           const Observables& observables) {
  const Grid& grid = state.fluid.grid();
  Count bytes = grid.box().cell_count() * mesh_bytes_per_cell;
  if (!with_particles_ && grid.ranks() == 1 && bytes <= small_file_bytes) {
    if (!reused_) reused_ = std::make_unique<Reused>(path, state.clock, observables);
    reused_->meshes.write(observables);
    reused_->iteration.save(path, state.clock);
    return;
  }

  Species empty;
  while (with_particles_ && empty.size() < grid.cells().size()) empty.emplace_back(grid.dimensions());
  const auto species =
      with_particles_ ? species_to_write(method_, state, empty) : std::vector<SpeciesOutput>();
  for (const SpeciesOutput& kind : species) bytes += kind.bytes();

  openpmd::write_iteration(path, grid.comm(), state.clock, bytes, !species.empty(),
                           [&](const Node& iteration) {
                             Meshes(iteration, observables).write(observables);
                             if (species.empty()) return;
                             const Node particles = iteration.add_group("particles");
                             for (const SpeciesOutput& kind : species) kind.write(particles);
                           });
}

}  // namespace devia
