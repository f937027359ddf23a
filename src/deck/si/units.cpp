#include "devia/deck/units.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "deck/si/constants.hpp"

namespace devia {
namespace {

/// In the order of Quantity.
constexpr std::array symbols{"", "m", "s", "/s", "m/s", "/m^3", "eV", "V/m", "T", "Pa", "W/m^2", "W/m^3"};

/// With the prefix that leaves one to three digits before the point, where people use one.
std::string with_unit(Quantity quantity, double value, int digits) {
  constexpr std::array prefixes{"f", "p", "n", "µ", "m", "", "k"};
  constexpr int none = 5;
  int prefix = none;
  if (std::isnormal(value) &&
      (quantity == Quantity::length || quantity == Quantity::time || quantity == Quantity::temperature)) {
    const int lowest = quantity == Quantity::temperature ? none : quantity == Quantity::length ? 2 : 0;
    const int highest = quantity == Quantity::temperature ? none + 1 : none;
    prefix = std::clamp(none + static_cast<int>(std::floor(std::log10(std::abs(value)) / 3 + 1e-9)), lowest,
                        highest);
  }
  return fmt::format("{:.{}g} {}{}", value * std::pow(1e3, none - prefix), digits, prefixes.at(prefix),
                     symbols.at(static_cast<std::size_t>(quantity)));
}

}  // namespace

double Units::of(Quantity quantity) const {
  if (!si) return 1;
  const double time = length / speed, energy = si::electron_mass * speed * speed;
  switch (quantity) {
    case Quantity::number:
      return 1;
    case Quantity::length:
      return length;
    case Quantity::time:
      return time;
    case Quantity::rate:
      return 1 / time;
    case Quantity::speed:
      return speed;
    case Quantity::density:
      return density;
    case Quantity::temperature:
      return energy / si::elementary_charge;
    case Quantity::electric_field:
      return energy / (si::elementary_charge * length);
    case Quantity::magnetic_field:
      return si::electron_mass / (si::elementary_charge * time);
    case Quantity::pressure:
      return density * energy;
    case Quantity::heat_flux:
      return density * energy * speed;
    case Quantity::heating:
      return density * energy / time;
  }
  return 1;
}

double Units::electrons(int dimensions) const { return density * std::pow(length, dimensions); }

std::string Units::text(Quantity quantity, double value, int digits) const {
  if (!si || quantity == Quantity::number) return fmt::format("{:.{}g}", value, digits);
  return with_unit(quantity, value * of(quantity), digits);
}

std::string Units::text(const Vec3& position, int dimensions) const {
  std::string point = text(Quantity::length, position[0]);
  for (int axis = 1; axis < dimensions; ++axis) point += ", " + text(Quantity::length, position[axis]);
  return point;
}

}  // namespace devia
