#include "devia/io/checkpoint.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cstdint>
#include <map>
#include <type_traits>
#include <utility>
#include <vector>

#include "devia/core/parallel.hpp"
#include "io/files.hpp"
#include "io/hdf5.hpp"
#include "io/particle_order.hpp"
#include "io/seal.hpp"

namespace devia {
namespace {

namespace fs = std::filesystem;
using hdf5::Node;

std::string stream_name(const Particles& kind, int stream) {
  if (stream < 3) return std::string("velocity_") + "xyz"[stream];
  if (stream < 3 + kind.dimensions()) return std::string("offset_") + "xyz"[stream - 3];
  return stream + 1 < kind.streams() ? "deviation" : "log_volume";
}

/// What a member of the Clock is stored as.
template <class T>
using Stored = std::conditional_t<std::is_enum_v<T>, int, T>;

// Values by cell are stored as in memory, [component][z][y][x], with all three axes whatever the box.

hdf5::Shape shape_of(int components, const Index3& cells) {
  return {static_cast<hsize_t>(components), static_cast<hsize_t>(cells[2]), static_cast<hsize_t>(cells[1]),
          static_cast<hsize_t>(cells[0])};
}

hdf5::Selection brick(const Grid& grid, int component) {
  return {{shape_of(component, grid.begin()), shape_of(1, grid.extent())}};
}

/// The part of a Field that a rank writes or reads. The spectrum holds the cells' corners too, so it is
/// stored with one layer of its halo below the box, and two above.
class Window {
 public:
  Window(const Grid& grid, const std::string& name, bool writing) : cells_(grid.brick()) {
    stored_.end = grid.box().cells;
    for (int a = 0; name == "spectrum" && a < grid.dimensions(); ++a) {
      if (!writing || cells_.begin[a] == 0) cells_.begin[a] -= 1;
      if (!writing || cells_.end[a] == stored_.end[a]) cells_.end[a] += 2;
      stored_.begin[a] -= 1;
      stored_.end[a] += 2;
    }
    const Brick padded = with_halo(grid.brick(), grid.dimensions());
    cells_.for_each([&](const Index3& cell) { places.push_back(padded.place(cell)); });
  }

  hdf5::Shape shape(int components) const { return shape_of(components, extent_of(stored_)); }
  hdf5::Selection selection(int component) const {
    return {{shape_of(component, extent_of({stored_.begin, cells_.begin})), shape_of(1, extent_of(cells_))}};
  }

  std::vector<Count> places;  ///< in a component

 private:
  static Index3 extent_of(const Brick& brick) { return {brick.extent(0), brick.extent(1), brick.extent(2)}; }

  Brick cells_;
  Brick stored_;
};

/// Collective. The sum over the cells of a CRC-32 of each one's number and values. The seal vouches for the
/// bytes that reached the file; this one, for their being those of the state, since a collective write of
/// MPI-IO can fail without a word.
std::uint64_t state_checksum(const State& state) {
  const Grid& grid = state.fluid.grid();
  const auto extend = [](uLong crc, const auto* values, std::size_t count) {
    return count == 0 ? crc : crc32_z(crc, reinterpret_cast<const Bytef*>(values), count * sizeof(*values));
  };
  std::uint64_t sum = 0;
  std::vector<double> values;
  for (const Cell& cell : grid.cells()) {
    values.assign(1, static_cast<double>(cell.number));
    State::for_each_field(state, [&](const char*, const Field& field) {
      for (int c = 0; c < field.components(); ++c) values.push_back(field[c][cell.at]);
    });
    uLong crc = extend(0, values.data(), values.size());
    State::for_each_species(state, [&](const char*, const Species& species) {
      const Particles& particles = species[cell.local];
      for (int s = 0; s < particles.streams(); ++s) crc = extend(crc, particles.stream(s), particles.size());
    });
    sum += crc;
  }
  check_mpi(MPI_Allreduce(MPI_IN_PLACE, &sum, 1, MPI_UINT64_T, MPI_SUM, grid.comm()));
  return sum;
}

void write_field(const Node& group, const std::string& name, const Field& field) {
  const Window window(field.grid(), name, true);
  const Node dataset = group.add_dataset<double>(name, window.shape(field.components()));
  std::vector<double> values(window.places.size());
  for (int c = 0; c < field.components(); ++c) {
    for (std::size_t k = 0; k < values.size(); ++k) values[k] = field[c][window.places[k]];
    dataset.write(window.selection(c), values);
  }
}

void write_species(const Node& group, const Grid& grid, const Species& species, const ParticleOrder& order) {
  group.add_dataset<Count>("count", shape_of(1, grid.box().cells))
      .write(brick(grid, 0), cell_counts(species));
  for (int s = 0; s < species.front().streams(); ++s) {
    const Node dataset =
        group.add_dataset<float>(stream_name(species.front(), s), {static_cast<hsize_t>(order.total)});
    const auto value = [&](std::size_t cell, std::size_t i) { return species[cell].stream(s)[i]; };
    for (const Piece& piece : order.pieces) dataset.write(piece.places, piece.gather<float>(value));
  }
}

/// The sizes of a state's parts over all ranks, and the places of its particles.
struct Layout {
  explicit Layout(const State& state) {
    const Grid& grid = state.fluid.grid();
    const Count cells = grid.box().cell_count();
    State::for_each_field(state, [&](const char* name, const Field& field) {
      const hdf5::Shape shape = Window(grid, name, true).shape(field.components());
      cell_bytes += static_cast<Count>(shape[0] * shape[1] * shape[2] * shape[3] * sizeof(double));
    });
    State::for_each_species(state, [&](const char* name, const Species& species) {
      const ParticleOrder& order = orders.try_emplace(name, grid, cell_counts(species)).first->second;
      cell_bytes += cells * Count{sizeof(Count)};
      particle_bytes += order.total * species.front().streams() * Count{sizeof(float)};
    });
  }

  std::map<std::string, ParticleOrder> orders;
  Count cell_bytes = 0;
  Count particle_bytes = 0;
};

void write_state(const Node& root, const std::string& deck, const State& state, const Layout& layout) {
  root.set("format_version", checkpoint_format);
  root.set("software_version", DEVIA_VERSION);
  root.set("deck", deck);
  root.set("particle_bytes", layout.particle_bytes);
  root.set("state_checksum", state_checksum(state));

  const Node clock = root.add_group("clock");
  Clock::for_each(state.clock, [&](const char* name, auto value) {
    clock.set(name, static_cast<Stored<decltype(value)>>(value));
  });
  State::for_each_list(state, [&](const char* name, const std::vector<double>& list) {
    if (list.empty()) return;
    const Node dataset = root.add_dataset<double>(name, {list.size()});
    if (state.fluid.grid().rank() > 0) return dataset.write({}, std::vector<double>());
    dataset.write({{{0}, {list.size()}}}, list);
  });
  const Node fields = root.add_group("fields");
  State::for_each_field(state, [&](const char* name, const Field& field) {
    if (field.components() > 0) write_field(fields, name, field);
  });
  const Node kinds = root.add_group("species");
  State::for_each_species(state, [&](const char* name, const Species& species) {
    write_species(kinds.add_group(name), state.fluid.grid(), species, layout.orders.at(name));
  });
}

[[noreturn]] void refuse_part(const fs::path& path, const std::string& name) {
  throw DamagedCheckpoint(
      fmt::format("{}: its '{}' is missing, or has another shape than this run needs", path.string(), name));
}

/// Reads the parts of a state, and refuses one that does not fit.
class Reader {
 public:
  Reader(const fs::path& path, const Grid& grid) : path_(path), grid_(grid) {}

  Node open(const Node& group, const std::string& name) const {
    if (!group.has(name)) refuse_part(path_, name);
    return group.open(name);
  }

  void read_field(const Node& group, const std::string& name, Field& field) const {
    const Window window(grid_, name, false);
    const Node dataset = open(group, name, window.shape(field.components()));
    for (int c = 0; c < field.components(); ++c) {
      const std::vector<double> values = dataset.read<double>(window.selection(c));
      for (std::size_t k = 0; k < values.size(); ++k) field[c][window.places[k]] = values[k];
    }
  }

  void read_species(const Node& group, Species& species) const {
    const auto counts = open(group, "count", shape_of(1, grid_.box().cells)).read<Count>(brick(grid_, 0));
    const ParticleOrder order(grid_, counts);
    reset(species, group.has("deviation"));
    for (int s = 0; s < species.front().streams(); ++s) {
      const Node dataset = open(group, stream_name(species.front(), s), {static_cast<hsize_t>(order.total)});
      if (s == 0) together(grid_.comm(), [&] { resize(species, counts); });
      for (const Piece& piece : order.pieces) scatter(dataset.read<float>(piece.places), piece, s, species);
    }
  }

 private:
  Node open(const Node& group, const std::string& name, const hdf5::Shape& shape) const {
    Node dataset = open(group, name);
    if (dataset.shape() != shape) refuse_part(path_, name);
    return dataset;
  }

  static void resize(Species& species, const std::vector<Count>& counts) {
    for (std::size_t cell = 0; cell < counts.size(); ++cell) species[cell].resize(counts[cell]);
  }

  static void scatter(const std::vector<float>& values, const Piece& piece, int stream, Species& species) {
    const float* next = values.data();
    for (const Stretch& stretch : piece.stretches) {
      std::copy_n(next, stretch.count, species[stretch.cell].stream(stream) + stretch.first);
      next += stretch.count;
    }
  }

  const fs::path& path_;
  const Grid& grid_;
};

/// Format 1 lacks these members of the Clock. Their defaults are right for its runs, but for the method.
bool is_after_format_1(std::string_view name) {
  constexpr std::array names{"supplied_energy", "method",         "streaming_rate", "collisions",
                             "uncovered",       "collision_lead", "disturbed_share"};
  return std::ranges::find(names, name) != names.end();
}

void require_readable(const fs::path& path) {
  try {
    const Descriptor file(path, O_RDONLY | O_NONBLOCK);
  } catch (const std::system_error& error) {
    throw InputError(error.what());
  }
  if (!fs::is_regular_file(path)) throw InputError(path.string() + " is not a checkpoint file");
}

}  // namespace

void write_checkpoint(const fs::path& path, const std::string& deck, const State& state, bool read_back) {
  MPI_Comm comm = state.fluid.grid().comm();
  const Layout layout(state);
  const Count bytes = layout.cell_bytes + layout.particle_bytes + static_cast<Count>(deck.size());
  hdf5::File file(path, comm, bytes, seal_bytes, static_cast<Count>(deck.size()));
  write_state(file.root(), deck, state, layout);
  file.flush();
  file.close();
  seal(file.draft(), comm, read_back);
  file.publish();
  on_root(comm, [&] { Descriptor(fs::absolute(path).parent_path(), O_RDONLY).sync(); });
}

Checkpoint::Checkpoint(fs::path path, MPI_Comm comm) : path_(std::move(path)) {
  on_root(comm, [&] { require_readable(path_); });
  if (const auto damage = find_damage(path_, comm)) {
    throw DamagedCheckpoint(fmt::format("the checkpoint {} is damaged: {}", path_.string(), *damage));
  }
  const hdf5::File file(path_, comm);
  const Node root = file.root();
  const int format = root.get<int>("format_version");
  if (format > checkpoint_format) {
    throw InputError(
        fmt::format("{} has format version {}, and this Devia reads up to {}: use Devia {} or later",
                    path_.string(), format, checkpoint_format, root.text("software_version")));
  }
  deck_ = root.text("deck");
  particle_bytes_ = root.get<Count>("particle_bytes");
  const Node clock = root.open("clock");
  Clock::for_each(clock_, [&](const char* name, auto& value) {
    if (format == 1 && !clock.has_attribute(name) && is_after_format_1(name)) return;
    if (!clock.has_attribute(name)) refuse_part(path_, name);
    using Value = std::remove_reference_t<decltype(value)>;
    value = static_cast<Value>(clock.get<Stored<Value>>(name));
  });
  if (format == 1 && deck_.find("\nmethod = pic\n") != std::string::npos) clock_.method = Method::pic;
}

void Checkpoint::restore(State& state) const {
  const Grid& grid = state.fluid.grid();
  const hdf5::File file(path_, grid.comm());
  const Node root = file.root();
  const Reader reader(path_, grid);
  state.clock = clock_;
  const Node fields = reader.open(root, "fields");
  const std::size_t modes = fields.has("spectrum") ? fields.open("spectrum").shape().at(0) : 0;
  state.spectrum = Field(grid, std::vector<unsigned>(modes, even));
  State::for_each_field(state, [&](const char* name, Field& field) {
    if (field.components() > 0) reader.read_field(fields, name, field);
  });
  State::for_each_list(state, [&](const char* name, std::vector<double>& list) {
    list.clear();
    if (!root.has(name)) return;
    const Node dataset = root.open(name);
    list = dataset.read<double>({{{0}, dataset.shape()}});
  });
  const Node kinds = reader.open(root, "species");
  State::for_each_species(state, [&](const char* name, Species& species) {
    reader.read_species(reader.open(kinds, name), species);
  });
  if (state_checksum(state) != root.get<std::uint64_t>("state_checksum")) {
    throw DamagedCheckpoint(fmt::format(
        "the checkpoint {} is damaged: its values are not those that were saved", path_.string()));
  }
}

}  // namespace devia
