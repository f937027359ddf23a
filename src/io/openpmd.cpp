#include "io/openpmd.hpp"

#include <cstdint>

#include "io/files.hpp"

namespace devia::openpmd {
namespace {

void describe_series(const hdf5::Node& root, const std::string& file_name, bool with_particles,
                     const Units& units) {
  root.set("openPMD", "1.1.0");
  root.set("openPMDextension", std::uint32_t{0});
  root.set("basePath", "/data/%T/");
  root.set("meshesPath", "meshes/");
  if (with_particles) root.set("particlesPath", "particles/");
  root.set("iterationEncoding", "fileBased");
  root.set("iterationFormat", file_name.substr(0, file_name.rfind('_')) + "_%T.h5");
  root.set("software", "Devia");
  root.set("softwareVersion", DEVIA_VERSION);
  if (units.si) root.set("unitSystem", "SI");
  root.set(
      "comment",
      units.si
          ? "Values are in SI, but temperatures are in eV and momenta are velocities; unitSI converts them."
          : "Values are in the normalised units of the deck, so each factor to SI is given as 1.");
}

hdf5::Node add_iteration(const hdf5::Node& root, const Clock& clock, const Units& units) {
  hdf5::Node iteration = root.add_group("data").add_group(std::to_string(clock.step));
  iteration.set("time", clock.time * units.of(Quantity::time));
  iteration.set("dt", clock.dt * units.of(Quantity::time));
  iteration.set("timeUnitSI", 1.0);
  return iteration;
}

}  // namespace

void write_iteration(const std::filesystem::path& path, MPI_Comm comm, const Clock& clock, Count bytes,
                     bool with_particles, const std::function<void(const hdf5::Node&)>& fill,
                     const Units& units) {
  hdf5::File file(path, comm, bytes);
  describe_series(file.root(), path.filename().string(), with_particles, units);
  fill(add_iteration(file.root(), clock, units));
  file.close();
  file.publish();
}

ReusedIteration::ReusedIteration(const std::filesystem::path& first_path, const Clock& clock,
                                 const Units& units)
    : group_(add_iteration(file_.root(), clock, units)),
      step_(clock.step),
      time_unit_(units.of(Quantity::time)) {
  describe_series(file_.root(), first_path.filename().string(), false, units);
}

void ReusedIteration::save(const std::filesystem::path& path, const Clock& clock) {
  if (clock.step != step_)
    file_.root().open("data").rename(std::to_string(step_), std::to_string(clock.step));
  step_ = clock.step;
  group_.change("time", clock.time * time_unit_);
  group_.change("dt", clock.dt * time_unit_);
  on_root(MPI_COMM_SELF, [&] { replace_text(path, file_.image()); });
}

void describe_record(const hdf5::Node& record, const Dimension& dimension) {
  record.set("unitDimension", std::vector<double>{dimension.length, dimension.mass, dimension.time,
                                                  dimension.current, 0, 0, 0});
  record.set("timeOffset", 0.0);
}

void describe_mesh(const hdf5::Node& record, const Axes& axes, const Dimension& dimension) {
  describe_record(record, dimension);
  record.set("geometry", "cartesian");
  record.set("dataOrder", "C");
  record.set("axisLabels", axes.labels);
  record.set("gridSpacing", axes.spacing);
  record.set("gridGlobalOffset", axes.origin);
  record.set("gridUnitSI", 1.0);
}

hdf5::Node add_mesh_component(const hdf5::Node& parent, const std::string& name, const Axes& axes,
                              double unit_si) {
  hdf5::Node component = parent.add_dataset<double>(name, axes.shape);
  component.set("unitSI", unit_si);
  component.set("position", std::vector<double>(axes.shape.size(), axes.position));
  return component;
}

}  // namespace devia::openpmd
