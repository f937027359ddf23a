#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "devia/scheme/state.hpp"
#include "io/hdf5.hpp"

/// The groups and attributes that the openPMD standard 1.1 asks for. Values are stored in the deck's units.
namespace devia::openpmd {

/// Powers of the SI base units.
struct Dimension {
  double length = 0;
  double mass = 0;
  double time = 0;
  double current = 0;
};

/// A mesh's axes, slowest first.
struct Axes {
  std::vector<std::string> labels;
  std::vector<double> spacing;
  std::vector<double> origin;
  hdf5::Shape shape;
  double position = 0.5;  ///< of the values in their cells
};

/// Collective. Writes the file SERIES_STEP.h5 of one iteration, whose group `fill` is handed to put
/// `bytes` of values in. The file gets its name once it is whole.
void write_iteration(const std::filesystem::path& path, MPI_Comm comm, const Clock& clock, Count bytes,
                     bool with_particles, const std::function<void(const hdf5::Node&)>& fill,
                     const Units& units = {});

/// An iteration of meshes in one rank's memory, which is saved again and again with new values. Making the
/// groups and attributes is most of the work of a small file.
class ReusedIteration {
 public:
  ReusedIteration(const std::filesystem::path& first_path, const Clock& clock, const Units& units = {});

  const hdf5::Node& group() const { return group_; }
  std::string image() const { return file_.image(); }
  /// The file gets its name once it is whole. Throws RunError.
  void save(const std::filesystem::path& path, const Clock& clock);

 private:
  hdf5::File file_;
  hdf5::Node group_;
  Count step_;
  double time_unit_;
};

void describe_record(const hdf5::Node& record, const Dimension& dimension);
void describe_mesh(const hdf5::Node& record, const Axes& axes, const Dimension& dimension);
/// A dataset of cell averages. It is the record itself for a scalar.
hdf5::Node add_mesh_component(const hdf5::Node& parent, const std::string& name, const Axes& axes,
                              double unit_si = 1);

}  // namespace devia::openpmd
