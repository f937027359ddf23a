#include "devia/velocity/quiet_points.hpp"

#include <algorithm>
#include <boost/math/special_functions/erf.hpp>
#include <numbers>

#include "devia/core/random.hpp"

namespace devia {

double radical_inverse(std::uint64_t index, unsigned base) {
  double value = 0;
  double place = 1;
  for (; index > 0; index /= base) {
    place /= base;
    value += place * static_cast<double>(index % base);
  }
  return value;
}

double normal_quantile(double probability) {
  using InDouble = boost::math::policies::policy<boost::math::policies::promote_double<false>>;
  return -std::numbers::sqrt2 *
         boost::math::erfc_inv(2 * std::clamp(probability, 1e-12, 1 - 1e-12), InDouble{});
}

QuietPoints::QuietPoints(std::uint64_t seed) {
  Random random(seed, 0, -1, Purpose::start);
  for (double& shift : shift_) shift = random.uniform();
}

QuietPoint QuietPoints::operator[](std::size_t index) {
  if (index >= kept) return make(index);
  while (points_.size() <= index) points_.push_back(make(points_.size()));
  return points_[index];
}

QuietPoint QuietPoints::make(std::size_t index) const {
  constexpr std::array<unsigned, 7> bases{2, 7, 11, 3, 13, 17, 5};  // the evenest go to v_x and x
  std::array<double, 7> u{};
  for (int k = 0; k < 7; ++k) {
    u[k] = radical_inverse(index, bases[k]) + shift_[k];
    u[k] -= std::floor(u[k]);
  }
  const auto below_one = [](double x) { return std::min(static_cast<float>(x), 1 - 0x1p-24F); };
  QuietPoint point{};
  for (int a = 0; a < 3; ++a) {
    point.normal[a] = static_cast<float>(normal_quantile(u[a]));
    point.offset[a] = below_one(u[3 + a]);
  }
  point.threshold = below_one(u[6]);
  return point;
}

}  // namespace devia
