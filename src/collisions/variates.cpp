#include "collisions/variates.hpp"

#include <cmath>
#include <numbers>
#include <numeric>

#include "devia/core/random.hpp"

namespace devia {
namespace {

Variates tabulate() {
  constexpr std::size_t size = Variates::size;
  std::array<std::size_t, size> order{};
  std::iota(order.begin(), order.end(), 0);
  Random random(0, 0, 0, Purpose::start);
  for (std::uint32_t i = 1; i < size; ++i) std::swap(order[i], order[random.below(i + 1)]);

  Variates variates{};
  for (std::size_t i = 0; i < variates.normals.size(); ++i) {
    const double centred = static_cast<double>(order[i % size]) - (size - 1) / 2.0;
    const double u = 2 * centred / size;
    variates.normals[i] = static_cast<float>(u * (0.6078286 + 1.7686012 * u * u));
    const double azimuth =
        2 * std::numbers::pi * std::numbers::phi * std::abs(centred);  // Fibonacci's spiral
    const double radius = std::copysign(std::sqrt(1 - u * u), u);
    variates.axes[0][i] = static_cast<float>(radius * std::cos(azimuth));
    variates.axes[1][i] = static_cast<float>(radius * std::sin(azimuth));
    variates.axes[2][i] = static_cast<float>(u);
  }
  return variates;
}

}  // namespace

const Variates& Variates::get() {
  static const Variates variates = tabulate();
  return variates;
}

}  // namespace devia
