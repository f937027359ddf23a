#include "devia/io/snapshot.hpp"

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

constexpr Count mesh_bytes_per_cell = 17 * sizeof(double);

std::string axis_name(int axis) { return {"xyz"[axis]}; }

/// Writes fields as meshes, indexed [x][y][z].
class Meshes {
 public:
  Meshes(const Node& iteration, const Grid& grid) : group_(iteration.add_group("meshes")), grid_(grid) {
    for (int a = 0; a < grid.dimensions(); ++a) {
      axes_.labels.push_back(axis_name(a));
      axes_.spacing.push_back(grid.box().spacing(a));
      axes_.origin.push_back(0);
      axes_.shape.push_back(grid.box().cells[a]);
      brick_.start.push_back(grid.begin()[a]);
      brick_.count.push_back(grid.extent()[a]);
    }
  }

  void add(const std::string& name, const Field& scalar, const Dimension& dimension) const {
    openpmd::describe_mesh(write(group_, name, scalar[0]), axes_, dimension);
  }

  void add(const std::string& name, const Field& field, const std::vector<std::string>& components,
           const Dimension& dimension) const {
    const Node record = group_.add_group(name);
    openpmd::describe_mesh(record, axes_, dimension);
    for (int c = 0; c < field.components(); ++c) write(record, components[c], field[c]);
  }

 private:
  Node write(const Node& parent, const std::string& name, const double* component) const {
    const Index3& begin = grid_.begin();
    const Index3& extent = grid_.extent();
    std::vector<double> values(grid_.cells().size());
    for (const Cell& cell : grid_.cells()) {
      std::size_t place = 0;
      for (int a = 0; a < 3; ++a) place = place * extent[a] + (cell.index[a] - begin[a]);
      values[place] = component[cell.at];
    }
    Node dataset = openpmd::add_mesh_component(parent, name, axes_);
    dataset.write({brick_}, values);
    return dataset;
  }

  Node group_;
  const Grid& grid_;
  openpmd::Axes axes_;
  hdf5::Block brick_;
};

void write_meshes(const Node& iteration, const Observables& observables) {
  const Meshes meshes(iteration, observables.density.grid());
  const std::vector<std::string> vector{"x", "y", "z"};
  meshes.add("density", observables.density, {.length = -3});
  meshes.add("temperature", observables.temperature, {.length = 2, .mass = 1, .time = -2});
  meshes.add("velocity", observables.velocity, vector, {.length = 1, .time = -1});
  meshes.add("E", observables.electric_field, vector, {.length = 1, .mass = 1, .time = -3, .current = -1});
  meshes.add("heat_flux", observables.heat_flux, vector, {.mass = 1, .time = -3});
  meshes.add("stress", observables.stress, {"xx", "xy", "xz", "yy", "yz", "zz"},
             {.length = -1, .mass = 1, .time = -2});
}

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

std::vector<SpeciesOutput> species_to_write(const Config& config, const State& state) {
  std::vector<SpeciesOutput> species;
  if (!config.output.particles) return species;
  const Grid& grid = state.fluid.grid();
  const Clock& clock = state.clock;
  const bool pic = config.run.method == Method::pic;
  species.emplace_back(pic ? "pic" : "signed", grid, state.particles, clock.weight, clock.lead);
  if (!pic) species.emplace_back("coarse", grid, state.coarse, clock.coarse_weight, clock.lead);
  return species;
}

}  // namespace

void write_snapshot(const std::filesystem::path& path, const Config& config, const State& state,
                    const Observables& observables) {
  const Grid& grid = state.fluid.grid();
  const std::vector<SpeciesOutput> species = species_to_write(config, state);
  Count bytes = grid.box().cell_count() * mesh_bytes_per_cell;
  for (const SpeciesOutput& kind : species) bytes += kind.bytes();

  openpmd::write_iteration(path, grid.comm(), state.clock, bytes, !species.empty(),
                           [&](const Node& iteration) {
                             write_meshes(iteration, observables);
                             if (species.empty()) return;
                             const Node particles = iteration.add_group("particles");
                             for (const SpeciesOutput& kind : species) kind.write(particles);
                           });
}

}  // namespace devia
