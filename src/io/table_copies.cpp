#include "io/table_copies.hpp"

#include <fcntl.h>
#include <fmt/format.h>

#include <algorithm>
#include <system_error>

#include "deck/tables/columns.hpp"
#include "deck/tables/sections.hpp"
#include "io/files.hpp"
#include "io/openpmd.hpp"

namespace devia {
namespace {

namespace fs = std::filesystem;

std::string mesh_image(const std::string& name, const deck::Table& table) {
  openpmd::Axes axes;
  axes.position = 0;
  for (const auto& [points, spacing] : table.axes()) {
    axes.labels.emplace_back(1, "xyz"[axes.labels.size()]);
    axes.spacing.push_back(spacing);
    axes.origin.push_back(points.front());
    axes.shape.push_back(points.size());
  }
  const openpmd::ReusedIteration iteration(name, Clock{});
  const hdf5::Node mesh = openpmd::add_mesh_component(iteration.group().add_group("meshes"), name, axes);
  openpmd::describe_mesh(mesh, axes, {});
  mesh.write({{hdf5::Shape(axes.shape.size()), axes.shape}}, table.values());
  return iteration.image();
}

/// "NAME.crc0123abcd.txt" gives ".crc0123abcd"; a file that is no copy gives nothing.
std::string checksum_in(const fs::path& file) {
  const std::string mark = file.stem().extension().string();
  const bool copy = (file.extension() == ".txt" || file.extension() == ".h5") && mark.size() == 12 &&
                    mark.starts_with(".crc") &&
                    mark.find_first_not_of("0123456789abcdef", 4) == std::string::npos;
  return copy ? mark : "";
}

}  // namespace

void write_table_copies(const fs::path& directory, const Config& config) {
  for (const auto& [name, table] : config.tables) {
    const fs::path path = directory / deck::copy_name(name, *table);
    make_folder(path.parent_path());
    replace_text(path, table->is_mesh() ? mesh_image(name, *table) : deck::columns_text(*table));
    Descriptor(path, O_RDONLY).sync();
  }
}

void remove_other_table_copies(const fs::path& directory, const Config& config) {
  std::error_code no_folder;
  for (const fs::directory_entry& entry : fs::directory_iterator(directory / "tables", no_folder)) {
    const std::string mark = checksum_in(entry.path());
    const auto has_it = [&](const auto& table) {
      return checksum_in(deck::copy_name(table.first, *table.second)) == mark;
    };
    if (!mark.empty() && std::ranges::none_of(config.tables, has_it)) remove_file(entry.path());
  }
}

}  // namespace devia
