#include "deck/tables/mesh.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <hdf5.h>

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <utility>

#include "deck/text.hpp"
#include "devia/core/error.hpp"
#include "devia/deck/limits.hpp"

namespace devia::deck {
namespace {

using Names = std::vector<std::string>;

/// Keeps HDF5 from printing its errors.
class Silence {
 public:
  Silence() {
    H5Eget_auto2(H5E_DEFAULT, &printer_, &data_);
    H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  }
  Silence(const Silence&) = delete;
  Silence& operator=(const Silence&) = delete;
  ~Silence() { H5Eset_auto2(H5E_DEFAULT, printer_, data_); }

 private:
  H5E_auto2_t printer_ = nullptr;
  void* data_ = nullptr;
};

template <class Result>
Result checked(Result result) {
  if (result < 0) throw InputError("is damaged, or stores its values in a way that this HDF5 cannot read");
  return result;
}

class Handle {
 public:
  explicit Handle(hid_t id) : id_(checked(id)) {}
  Handle(const Handle&) = delete;
  Handle& operator=(const Handle&) = delete;
  ~Handle() { H5Idec_ref(id_); }
  operator hid_t() const { return id_; }

 private:
  hid_t id_;
};

bool has(hid_t object, const char* attribute) { return H5Aexists(object, attribute) > 0; }

hid_t open_attribute(hid_t object, const char* name) {
  if (!has(object, name)) throw InputError(fmt::format("lacks openPMD's attribute {}", name));
  return H5Aopen(object, name, H5P_DEFAULT);
}

std::size_t count_of(hid_t attribute) {
  return checked(H5Sget_simple_extent_npoints(Handle(H5Aget_space(attribute))));
}

std::vector<double> numbers(hid_t object, const char* name) {
  const Handle attribute(open_attribute(object, name));
  std::vector<double> values(count_of(attribute));
  checked(H5Aread(attribute, H5T_NATIVE_DOUBLE, values.data()));
  return values;
}

std::vector<double> numbers(hid_t object, const char* name, std::size_t count,
                            std::optional<double> fallback = {}) {
  std::vector<double> values =
      fallback && !has(object, name) ? std::vector(count, *fallback) : numbers(object, name);
  if (values.size() != count)
    throw InputError(fmt::format("its {} has {} values, not {}", name, values.size(), count));
  return values;
}

/// None if the attribute is missing.
Names texts(hid_t object, const char* name) {
  if (!has(object, name)) return {};
  const Handle attribute(open_attribute(object, name)), type(H5Aget_type(attribute));
  if (H5Tget_class(type) != H5T_STRING) throw InputError(fmt::format("its {} is no text", name));
  Names result;
  if (H5Tis_variable_str(type) > 0) {
    std::vector<char*> pointers(count_of(attribute));
    checked(H5Aread(attribute, type, pointers.data()));
    for (char* pointer : pointers) {
      result.emplace_back(pointer == nullptr ? "" : pointer);
      H5free_memory(pointer);
    }
    return result;
  }
  const std::size_t size = H5Tget_size(type);
  std::string bytes(size * count_of(attribute), '\0');
  checked(H5Aread(attribute, type, bytes.data()));
  for (std::size_t i = 0; i < bytes.size(); i += size)
    result.emplace_back(trim(bytes.substr(i, size).c_str()));
  return result;
}

std::string text(hid_t object, const char* name, const std::string& fallback) {
  const Names values = texts(object, name);
  return values.empty() ? fallback : values.front();
}

hid_t open(hid_t file, const std::string& path) {
  const hid_t object = H5Oopen(file, path.c_str(), H5P_DEFAULT);
  if (object < 0)
    throw InputError(fmt::format("has no {}, so it is not the openPMD file that is meant", shown(path)));
  return object;
}

Names members(hid_t file, const std::string& path) {
  const Handle object(open(file, path));
  Names names;
  const auto add = [](hid_t, const char* name, const H5L_info_t*, void* list) {
    static_cast<Names*>(list)->emplace_back(name);
    return 0;
  };
  if (H5Iget_type(object) == H5I_GROUP)
    checked(H5Literate(object, H5_INDEX_NAME, H5_ITER_INC, nullptr, add, &names));
  return names;
}

std::string path_of(hid_t file, const std::string& mesh) {
  if (mesh.starts_with('/')) return mesh;
  const Names steps = members(file, "/data");
  if (steps.empty()) throw InputError("holds no iteration");
  std::string folder = fmt::format("/data/{}/{}", steps.front(), text(file, "meshesPath", "meshes"));
  if (!folder.ends_with('/')) folder += '/';
  if (steps.size() > 1) {
    throw InputError(
        fmt::format("holds {} iterations; name one, as in mesh = {}", steps.size(), shown(folder + mesh)));
  }
  Names meshes;
  for (const std::string& record : members(file, folder)) {
    const Names components = members(file, folder + record);
    if (components.empty()) meshes.push_back(record);
    for (const std::string& component : components) meshes.push_back(record + "/" + component);
  }
  if (meshes.empty()) throw InputError("holds no mesh");
  if (mesh.empty() && meshes.size() == 1) return folder + meshes.front();
  if (std::ranges::find(meshes, mesh) != meshes.end()) return folder + mesh;
  const auto loosely = [](std::string name) {
    std::ranges::replace(name, '/', '_');
    return plain(name);
  };
  if (const auto found = std::ranges::find(meshes, loosely(mesh), loosely); found != meshes.end())
    return folder + *found;
  meshes.resize(std::min<std::size_t>(meshes.size(), 40));
  throw InputError(fmt::format("{}; its meshes are {}",
                               mesh.empty() ? "needs the key mesh" : "has no mesh " + shown(mesh),
                               fmt::join(meshes, ", ")));
}

std::vector<std::size_t> shape_of(hid_t component) {
  std::vector<double> shape;
  if (H5Iget_type(component) == H5I_DATASET) {
    const Handle space(H5Dget_space(component));
    std::vector<hsize_t> extents(checked(H5Sget_simple_extent_ndims(space)));
    checked(H5Sget_simple_extent_dims(space, extents.data(), nullptr));
    shape.assign(extents.begin(), extents.end());
  } else {
    shape = numbers(component, "shape");
  }
  if (shape.empty() || shape.size() > 3 || !std::ranges::all_of(shape, [](double n) { return n >= 1; })) {
    throw InputError("the mesh must have one to three axes, none of them empty");
  }
  if (std::accumulate(shape.begin(), shape.end(), 1.0, std::multiplies()) > limits::table_cells) {
    throw InputError(fmt::format("the mesh has {} cells; the limit is {} in all", fmt::join(shape, " x "),
                                 limits::table_cells));
  }
  return {shape.begin(), shape.end()};
}

std::vector<double> values_of(hid_t component, std::size_t count) {
  const bool stored = H5Iget_type(component) == H5I_DATASET;
  std::vector<double> values(count, stored ? 0 : numbers(component, "value", 1).front());
  if (stored) checked(H5Dread(component, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()));
  const double unit = numbers(component, "unitSI", 1, 1).front();
  for (std::size_t i = 0; i < count; ++i) {
    values[i] *= unit;
    if (!(std::abs(values[i]) <= largest_in_table))
      throw InputError(
          fmt::format("value {} of the mesh, counted from 0, is {}: not a finite number", i, values[i]));
  }
  return values;
}

/// In the order of the attributes.
std::vector<Table::Axis> axes_of(hid_t record, hid_t component, const std::vector<std::size_t>& shape) {
  const std::vector<double> spacing = numbers(record, "gridSpacing", shape.size()),
                            offset = numbers(record, "gridGlobalOffset", shape.size(), 0),
                            position = numbers(component, "position", shape.size(), 0);
  std::vector<double> unit =
      has(record, "gridUnitSI") ? numbers(record, "gridUnitSI") : std::vector<double>();
  unit.resize(shape.size(), unit.empty() ? 1 : unit.front());
  std::vector<Table::Axis> axes(shape.size());
  for (std::size_t a = 0; a < shape.size(); ++a) {
    const double first = (offset[a] + position[a] * spacing[a]) * unit[a], step = spacing[a] * unit[a];
    if (!(std::abs(first) < 1e12 * step && step < 1e-12 * largest_in_table)) {
      throw InputError(
          fmt::format("the mesh begins at {:g} with a spacing of {:g}, which gives no grid", first, step));
    }
    axes[a].spacing = step;
    for (std::size_t i = 0; i < shape[a]; ++i)
      axes[a].points.push_back(first + static_cast<double>(i) * step);
  }
  return axes;
}

/// With the axes sorted by their labels, if those are among x, y and z.
Table in_order(const std::vector<Table::Axis>& axes, const Names& labels, std::vector<double> values,
               Table::Origin origin) {
  const bool named = labels.size() == axes.size() && std::ranges::all_of(labels, [](const auto& label) {
                       return label == "x" || label == "y" || label == "z";
                     });
  if (!named || std::ranges::is_sorted(labels)) return {axes, std::move(values), std::move(origin)};
  std::vector<std::size_t> order(axes.size()), strides(axes.size(), 1);
  std::iota(order.begin(), order.end(), 0);
  std::ranges::sort(order, {}, [&](std::size_t a) { return labels[a]; });
  for (std::size_t a = axes.size() - 1; a > 0; --a) strides[a - 1] = strides[a] * axes[a].points.size();
  std::vector<double> moved(values.size());
  for (std::size_t i = 0; i < values.size(); ++i) {
    std::size_t place = 0;
    for (const std::size_t a : order)
      place = place * axes[a].points.size() + i / strides[a] % axes[a].points.size();
    moved[place] = values[i];
  }
  std::vector<Table::Axis> sorted;
  for (const std::size_t a : order) sorted.push_back(axes[a]);
  return {std::move(sorted), std::move(moved), std::move(origin)};
}

Table mesh_in(hid_t file, const Table::Origin& origin) {
  const std::string path = path_of(file, origin.selection);
  if (const Names parts = members(file, path); !parts.empty())
    throw InputError(
        fmt::format("{} has components; name one, as in {}", shown(path), shown(path + "/" + parts.front())));
  const Handle component(open(file, path));
  const Handle record(open(file, has(component, "gridSpacing") ? path : path.substr(0, path.rfind('/') + 1)));
  if (const std::string geometry = text(record, "geometry", "cartesian"); geometry != "cartesian")
    throw InputError(fmt::format("the mesh is {}, and only a cartesian one can be a table", shown(geometry)));

  std::vector<std::size_t> shape = shape_of(component);
  std::vector<double> values =
      values_of(component, std::accumulate(shape.begin(), shape.end(), std::size_t{1}, std::multiplies()));
  const bool fortran = text(record, "dataOrder", "C") == "F";  // its attributes name the fastest axis first
  if (fortran) std::ranges::reverse(shape);
  std::vector<Table::Axis> axes = axes_of(record, component, shape);
  Names labels = texts(record, "axisLabels");
  if (fortran) {
    std::ranges::reverse(axes);
    std::ranges::reverse(labels);
  }
  return in_order(axes, labels, std::move(values), origin);
}

}  // namespace

bool is_hdf5(const std::string& file) {
  const Silence silence;
  return H5Fis_hdf5(file.c_str()) > 0;
}

Table read_mesh(const std::string& file, const std::string& mesh) {
  const Silence silence;
  try {
    return mesh_in(Handle(H5Fopen(file.c_str(), H5F_ACC_RDONLY, H5P_DEFAULT)), {file, mesh});
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", file, error.what()));
  }
}

}  // namespace devia::deck
