#include "collisions/warming.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <vector>

#include "devia/collisions/bgk.hpp"

namespace devia {
namespace {

// Velocities are binned by shells in speed, and by the face of a cube that they point to.
constexpr int shells = 10;
constexpr double shell_width = 0.5;
constexpr int bins = 6 * shells;

/// Where f is far below M, its few particles cannot carry all of M's flow.
constexpr double largest_stretch = 4;

/// The share of M's ∫ c² that lies beyond a speed.
double energy_beyond(double c) {
  return std::erfc(c / std::numbers::sqrt2) +
         std::sqrt(2 / std::numbers::pi) * c * (1 + c * c / 3) * std::exp(-c * c / 2);
}

}  // namespace

// The source is the divergence of a flow c M. So each bin is stretched in proportion to M/f.
void warm(Particles& particles, const Maxwellian& m, double gain) {
  const std::size_t count = particles.size();
  const std::array<float*, 3> v{particles.velocity(0), particles.velocity(1), particles.velocity(2)};
  const std::array<float, 3> u{static_cast<float>(m.velocity[0]), static_cast<float>(m.velocity[1]),
                               static_cast<float>(m.velocity[2])};
  const auto slowness = static_cast<float>(1 / m.thermal_speed());
  std::vector<std::uint8_t> bin_of(count);
  std::array<double, bins> stretch{};  // at first Σ c²
  for (std::size_t i = 0; i < count; ++i) {
    const std::array c{(v[0][i] - u[0]) * slowness, (v[1][i] - u[1]) * slowness, (v[2][i] - u[2]) * slowness};
    const float c2 = c[0] * c[0] + c[1] * c[1] + c[2] * c[2];
    int axis = std::abs(c[1]) > std::abs(c[0]) ? 1 : 0;
    if (std::abs(c[2]) > std::abs(c[axis])) axis = 2;
    const auto shell = static_cast<int>(std::min(std::sqrt(c2) / shell_width, shells - 1.0));
    bin_of[i] = static_cast<std::uint8_t>(6 * shell + 2 * axis + static_cast<int>(c[axis] < 0));
    stretch[bin_of[i]] += c2;
  }
  for (int shell = 0; shell < shells; ++shell) {
    const double beyond = shell + 1 < shells ? energy_beyond((shell + 1) * shell_width) : 0;
    const double wanted = static_cast<double>(count) * (energy_beyond(shell * shell_width) - beyond) / 2;
    for (int bin = 6 * shell; bin < 6 * shell + 6; ++bin)
      stretch[bin] = std::pow(gain, std::min(wanted / stretch[bin], largest_stretch) / 2) - 1;
  }
  for (int a = 0; a < 3; ++a) {
    for (std::size_t i = 0; i < count; ++i)
      v[a][i] += static_cast<float>(stretch[bin_of[i]]) * (v[a][i] - u[a]);
  }
  match_maxwellian(particles, {m.density, m.velocity, gain * m.temperature});
}

}  // namespace devia
