#include "physics/scales.hpp"

#include <algorithm>
#include <cmath>

#include "devia/fluid/fields.hpp"

namespace devia {

DriveScales::DriveScales(const Config& config, int components, const Drive& drive) {
  constexpr int times = 8192;
  constexpr int points = 4;            // at each time; each has another place
  constexpr double negligible = 1e-6;  // of the steepest gradient
  constexpr Vec3 strides{0.8191725133961645, 0.6710436067037893, 0.5497004779019703};  // fill a cube evenly
  const Box& box = config.grid;
  const double h = config.time.end / times;
  double power = 0;
  double change = 0;
  for (int n = 0; n < times * points; ++n) {
    const double time = h * std::floor(static_cast<double>(n) / points);
    Vec3 position{};
    for (int b = 0; b < box.dimensions; ++b)
      position[b] = std::fmod(0.5 + n * strides[b], 1.0) * (box.length[b] - box.spacing(b) / 2);
    for (int a = 0; a < components; ++a) {
      const double here = drive(a, position, time);
      power += square(here);
      change += square(drive(a, position, time + h * (1 - 1e-9)) - here);
      if (resolves(box, a)) transit_rate = std::max(transit_rate, std::sqrt(std::abs(here) / box.spacing(a)));
      for (int b = 0; b < box.dimensions; ++b) {
        Vec3 beside = position;
        beside[b] += box.spacing(b) / 2;
        const double slope = 2 * std::abs(drive(a, beside, time) - here) / box.spacing(b);
        gradient = std::max(gradient, slope);
        if (slope > negligible * gradient) last_active = time + 2 * h;
      }
    }
  }
  if (power > 0) frequency = std::sqrt(change / power) / h;
  for (double* scale : {&frequency, &transit_rate, &gradient})
    *scale = std::exp2(std::ceil(std::log2(*scale) - 0.1));
}

double DriveScales::coming_shear(double time, double response_rate) const {
  return time < last_active ? gradient / std::max({frequency, response_rate, std::sqrt(gradient)}) : 0;
}

}  // namespace devia
