#include "deck/tables/table.hpp"

#include <fmt/format.h>
#include <zlib.h>

#include <algorithm>
#include <array>
#include <cstring>
#include <limits>
#include <utility>

namespace devia::deck {
namespace {

/// The interval beside the one in hand. It has no width at an end or a jump.
struct Neighbour {
  double width = 0;
  double rise = 0;
};

/// The slope at one end of an interval, over its mean slope. From 0 to 3 the cubic is monotone.
double end_slope(double width, double rise, const Neighbour& near, const Neighbour& far) {
  const Neighbour& other = near.width > 0 ? near : far;
  if (other.width == 0) return 1;
  const double ratio = other.rise / rise * (width / other.width), share = width / (width + other.width);
  if (near.width > 0) return ratio > 0 ? 3 / ((1 + share) / ratio + 2 - share) : 0;
  const double slope = 1 + share * (1 - ratio);  // of the parabola through three points
  return slope > 0 ? std::min(slope, 3.0) : 0;
}

/// Between the middle two of four points.
double monotone_cubic(const std::array<double, 4>& x, const std::array<double, 4>& y, double at) {
  const double width = x[2] - x[1], rise = y[2] - y[1], t = (at - x[1]) / width;
  if (rise == 0) return y[1];
  const Neighbour left{x[1] - x[0], y[1] - y[0]}, right{x[3] - x[2], y[3] - y[2]};
  const double bend =
      (end_slope(width, rise, left, right) - 1) * (1 - t) - (end_slope(width, rise, right, left) - 1) * t;
  return std::clamp(y[1] + rise * t * (1 + (1 - t) * bend), std::min(y[1], y[2]), std::max(y[1], y[2]));
}

template <class T>
void put(std::string& bytes, const T& value) {
  bytes.append(reinterpret_cast<const char*>(&value), sizeof value);
}

template <class List>
void put_list(std::string& bytes, const List& list) {
  put(bytes, list.size());
  bytes.append(reinterpret_cast<const char*>(list.data()), list.size() * sizeof(list[0]));
}

template <class T>
T take(std::string_view& bytes) {
  T value{};
  std::memcpy(&value, bytes.data(), sizeof value);
  bytes.remove_prefix(sizeof value);
  return value;
}

template <class List>
List take_list(std::string_view& bytes) {
  List list(take<std::size_t>(bytes), 0);
  bytes.remove_prefix(bytes.copy(reinterpret_cast<char*>(list.data()), list.size() * sizeof(list[0])));
  return list;
}

}  // namespace

Table::Table(std::vector<Axis> axes, std::vector<double> values, Origin origin)
    : axes_(std::move(axes)), values_(std::move(values)), origin_(std::move(origin)) {
  const auto add = [&](std::vector<double>& list) {
    for (double& number : list) number += 0.0;  // -0 becomes 0
    checksum_ = crc32_z(checksum_, reinterpret_cast<const Bytef*>(list.data()), list.size() * sizeof(double));
  };
  for (Axis& axis : axes_) add(axis.points);
  add(values_);
}

bool Table::reaches(std::size_t axis, double x) const {
  const auto& [points, spacing] = axes_[axis];
  const std::size_t last = points.size() - 1;
  const double low = points.front(), high = points.back(), slack = 1 + 1e-9;
  if (spacing > 0) return x >= low - slack * spacing && x <= high + slack * spacing;
  const double second = points[points[1] > low ? 1 : 2];
  const double last_but_one = points[points[last - 1] < high ? last - 1 : last - 2];
  return x >= low - slack * (second - low) && x <= high + slack * (high - last_but_one);
}

double Table::interpolate(std::size_t axis, std::size_t row, std::span<const double> point) const {
  if (axis == axes_.size()) return values_[row];
  const std::vector<double>& points = axes_[axis].points;
  const auto value = [&](std::size_t i) { return interpolate(axis + 1, row * points.size() + i, point); };
  const std::size_t above = std::ranges::upper_bound(points, point[axis]) - points.begin();
  if (above == 0) return value(0);
  if (above == points.size() || points[above - 1] == point[axis]) return value(above - 1);
  std::array<double, 4> x{}, y{};
  for (std::size_t k = 0; k < 4; ++k) {
    const std::size_t i = std::clamp<std::size_t>(above + k, 2, points.size() + 1) - 2;
    x[k] = points[i];
    y[k] = value(i);
  }
  return monotone_cubic(x, y, point[axis]);
}

double Table::operator()(std::span<const double> point) const {
  for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
    if (!reaches(axis, point[axis])) return std::numeric_limits<double>::quiet_NaN();
  }
  return interpolate(0, 0, point);
}

std::string Table::fault_at(std::span<const double> point) const {
  for (std::size_t axis = 0; axis < axes_.size(); ++axis) {
    if (reaches(axis, point[axis])) continue;
    const std::vector<double>& points = axes_[axis].points;
    const std::int64_t line = point[axis] < points.front() ? origin_.lowest_line : origin_.highest_line;
    return fmt::format("{}{}: {} runs from {:g} to {:g}, but is asked for {:g}", origin_.file,
                       is_mesh() ? "" : fmt::format(":{}", line),
                       is_mesh() ? fmt::format("axis {} of the mesh", axis + 1) : "the table", points.front(),
                       points.back(), point[axis]);
  }
  return "";
}

std::string Table::packed() const {
  std::string bytes;
  put(bytes, axes_.size());
  for (const Axis& axis : axes_) {
    put_list(bytes, axis.points);
    put(bytes, axis.spacing);
  }
  put_list(bytes, origin_.file);
  put_list(bytes, origin_.selection);
  put(bytes, origin_.lowest_line);
  put(bytes, origin_.highest_line);
  put_list(bytes, values_);
  return bytes;
}

Table Table::unpacked(std::string_view bytes) {
  std::vector<Axis> axes(take<std::size_t>(bytes));
  for (Axis& axis : axes) axis = {take_list<std::vector<double>>(bytes), take<double>(bytes)};
  Origin origin{take_list<std::string>(bytes), take_list<std::string>(bytes), take<std::int64_t>(bytes),
                take<std::int64_t>(bytes)};
  return {std::move(axes), take_list<std::vector<double>>(bytes), std::move(origin)};
}

}  // namespace devia::deck
