#include "harmonics/surroundings.hpp"

#include <algorithm>

namespace devia::harmonics {

Surroundings::Surroundings(const Config& config, const Field& fluid, const std::vector<Medium>& media)
    : centres(fluid.grid(), std::vector<unsigned>(plasma::at_centres, even)),
      corners(fluid.grid(), std::vector<unsigned>(plasma::at_corners, even)),
      grid_(fluid.grid()) {
  const bool turns = symmetry_of(config) != Symmetry::axial;
  for (const Cell& cell : grid_.cells()) {
    const Medium& medium = media[cell.local];
    const double density = centres[plasma::density][cell.at] = fluid[0][cell.at];
    const double electrons = config.collisions.coefficient * medium.coulomb_ratio / 4;
    centres[plasma::electrons][cell.at] = electrons;
    centres[plasma::ions][cell.at] = electrons * medium.charge * density;
    for (int a = 0; a < 3; ++a) centres[plasma::magnetic + a][cell.at] = medium.magnetic[a];
    const double cyclotron = std::sqrt(dot(medium.magnetic, medium.magnetic));
    if (turns && cyclotron > 0)
      gyrating_ = std::min(gyrating_, std::cbrt(2 * electrons * (medium.charge + 0.5) * density / cyclotron));
  }
  centres.fill_halo();
  for (const int fixed : {plasma::density, plasma::electrons, plasma::ions})
    fixed_roughness_ = std::max(fixed_roughness_, roughness(centres[fixed]));
  set_temperature(fluid);
  for (const Cell& cell : grid_.cells()) {
    const double temperature = centres[plasma::temperature][cell.at];
    centres[plasma::slowness][cell.at] = 1 / std::sqrt(temperature);
    centres[plasma::tail][cell.at] = std::pow(temperature, 5);
  }
}

void Surroundings::set_temperature(const Field& fluid) {
  for (std::size_t at = 0; at < grid_.padded_size(); ++at)
    centres[plasma::temperature][at] = fluid[4][at] / (1.5 * centres[plasma::density][at]);
}

/// T comes from the mean of the pressure, so that a corner has the moments of the mean of f.
void Surroundings::fill_corners(const Field& fluid, Stagger& stagger) {
  if (stagger.stencil.sharpness != sharpness_) {
    sharpness_ = stagger.stencil.sharpness;
    for (int c = 0; c < plasma::magnetic + 3; ++c) stagger.mean(centres[c], Site::corner, corners[c]);
    mirror_field_at_corners();
  }
  double* temperature = corners[plasma::temperature];
  stagger.mean(fluid[4], Site::corner, temperature);
  for (std::size_t at = 0; at < grid_.padded_size(); ++at) {
    const double density = corners[plasma::density][at];
    temperature[at] = density > 0 ? temperature[at] / (1.5 * density) : 1;
  }
}

/// In a wall's mirror image, B along the wall is reversed. On the wall it is zero.
void Surroundings::mirror_field_at_corners() {
  const Box& box = grid_.box();
  for (int a = 0; a < box.dimensions; ++a) {
    if (box.boundary[a] == Boundary::periodic) continue;
    reach_of(grid_, Site::corner).for_each([&](const Index3& corner) {
      const int index = grid_.begin()[a] + corner[a];
      const double sign = index % box.cells[a] == 0 ? 0 : index < 0 || index > box.cells[a] ? -1 : 1;
      for (const int b : {(a + 1) % 3, (a + 2) % 3})
        corners[plasma::magnetic + b][place_of(grid_, corner)] *= sign;
    });
  }
}

/// The greater of the fourth difference and a share of the second, over the value.
double Surroundings::roughness(const double* values) const {
  double roughest = 0;
  for (const Cell& cell : grid_.cells()) {
    const double* f = values + cell.at;
    for (int a = 0; a < grid_.dimensions(); ++a) {
      const std::ptrdiff_t s = grid_.stride(a);
      const double second = f[-s] + f[s] - 2 * f[0];
      const double fourth = f[-2 * s] + f[2 * s] - 2 * f[0] - 4 * second;
      const double rough = std::max(std::abs(fourth), std::abs(second) / 2);
      if (rough > roughest * f[0]) roughest = rough / f[0];
    }
  }
  return roughest;
}

Extremes Surroundings::extremes(const Field& fluid) const {
  double coldest = HUGE_VAL;
  double hottest = 0;
  double slowness = 0;
  double tail = 0;
  for (const Cell& cell : grid_.cells()) {
    coldest = std::min(coldest, centres[plasma::temperature][cell.at]);
    hottest = std::max(hottest, centres[plasma::temperature][cell.at]);
    slowness = std::max(slowness, centres[plasma::slowness][cell.at]);
    tail = std::max(tail, centres[plasma::tail][cell.at]);
  }
  return {.coldest = std::min(coldest, 1 / square(slowness)),
          .hottest = std::max(hottest, std::pow(tail, 0.2)),
          .gyrating = gyrating_,
          .roughness =
              std::max({fixed_roughness_, roughness(centres[plasma::temperature]), roughness(fluid[4])})};
}

}  // namespace devia::harmonics
