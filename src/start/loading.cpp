#include "start/loading.hpp"

#include <algorithm>
#include <cmath>

#include "devia/collisions/bgk.hpp"

namespace devia {
namespace {

/// With fewer points than this, all cells together would know too few velocities: each takes its own run.
constexpr double shared_from = 256;

std::size_t first_point(double count, std::size_t population, Random& random) {
  return count >= shared_from ? 1009 * population : random.below(1U << 15U);
}

std::array<float, 3> offsets(const Patch& patch, const QuietPoint& point) {
  std::array<float, 3> offset{};
  for (int a = 0; a < 3; ++a)
    offset[a] = std::min(patch.corner[a] + patch.width[a] * point.offset[a], 1 - 0x1p-24F);
  return offset;
}

/// A Gaussian that is quick to evaluate, bar the factor (2π)^(−3/2).
class Bell {
 public:
  Bell(const Gaussian& g, double mass, double widening) : centre_(g.velocity), height_(mass) {
    for (int a = 0; a < 3; ++a) {
      width_[a] = std::sqrt(widening * g.temperature[a]);
      sharpness_[a] = 0.5 / square(width_[a]);
      height_ /= width_[a];
    }
  }

  double operator()(const Vec3& v) const {
    double exponent = 0;
    for (int a = 0; a < 3; ++a) exponent -= sharpness_[a] * square(v[a] - centre_[a]);
    return height_ * std::exp(exponent);
  }

  Vec3 at(const Vec3& normal) const {
    return {centre_[0] + width_[0] * normal[0], centre_[1] + width_[1] * normal[1],
            centre_[2] + width_[2] * normal[2]};
  }

 private:
  Vec3 centre_;
  double height_;
  Vec3 width_{};
  Vec3 sharpness_{};
};

double total(const std::vector<Bell>& bells, const Vec3& v) {
  double value = 0;
  for (const Bell& bell : bells) value += bell(v);
  return value;
}

}  // namespace

double deviation_mass(const Patch& patch) {
  double mass = 0;
  for (const Gaussian& g : patch.populations)
    mass += g.density * std::min(1.5, 0.7 * g.distance(patch.maxwellian));
  return mass;
}

// Each population, and M, proposes velocities in proportion to what it adds to f − M. The difference is taken
// in float64, and weighed against the sum of all proposals.
void Loader::load_deviation(const Patch& patch, double density, Random& random, Particles& particles) {
  constexpr double oversampling = 1.25;
  const Maxwellian& m = patch.maxwellian;
  const Gaussian bulk{m.density, m.velocity, {m.temperature, m.temperature, m.temperature}};
  std::vector<Bell> deviation;
  std::vector<Bell> proposals;
  std::vector<double> counts;
  const auto propose = [&](const Gaussian& g, double sign, double mass) {
    const double closeness =
        std::max(0.0, 1 - mass / g.density);  // a small difference reaches far into the tails
    counts.push_back(std::ceil(oversampling * mass / density));
    deviation.emplace_back(g, sign * g.density / density, 1);
    proposals.emplace_back(g, counts.back(), 1 + 0.8 * closeness);
  };
  double displaced = 0;
  for (const Gaussian& g : patch.populations) {
    const double mass = g.density * std::min(1.0, g.distance(m));
    propose(g, 1, mass);
    displaced += mass;
  }
  propose(bulk, -1, displaced);

  // As in Sampler, proposals are in the order of one velocity, and a running sum rounds them to particles.
  const auto axis = static_cast<int>(std::ranges::min_element(patch.width) - patch.width.begin());
  for (std::size_t k = 0; k < proposals.size(); ++k) {
    const std::size_t first = first_point(counts[k], k, random);
    const double phase = points_[first].threshold;
    double remainder = points_[first + 1].threshold;
    for (std::size_t i = 0; i < static_cast<std::size_t>(counts[k]); ++i) {
      const QuietPoint point = points_[first + i];
      Vec3 normal{};
      normal[axis] = normal_quantile((static_cast<double>(i) + phase) / counts[k]);
      normal[(axis + 1) % 3] = point.normal[0];
      normal[(axis + 2) % 3] = point.normal[1];
      const Vec3 v = proposals[k].at(normal);
      remainder += total(deviation, v) / total(proposals, v);
      const double copies = std::floor(remainder);
      remainder -= copies;
      for (int copy = 0; copy < std::abs(copies); ++copy) {
        particles.add({static_cast<float>(v[0]), static_cast<float>(v[1]), static_cast<float>(v[2])},
                      offsets(patch, point), copies < 0);
      }
    }
  }
}

void Loader::load_whole(const Patch& patch, double density, double dither, Random& random,
                        Particles& particles) {
  constexpr std::size_t matched_from = 32;  // fewer would lose their tails
  for (std::size_t k = 0; k < patch.populations.size(); ++k) {
    const Gaussian& g = patch.populations[k];
    const double wanted = g.density / density + dither;
    const auto count = static_cast<std::size_t>(wanted);
    dither = wanted - std::floor(wanted);
    const std::size_t first = first_point(wanted, k, random);
    scratch_.resize(count);
    for (std::size_t i = 0; i < count; ++i) {
      const QuietPoint point = points_[first + i];
      const auto offset = offsets(patch, point);
      for (int a = 0; a < 3; ++a) scratch_.velocity(a)[i] = point.normal[a];
      for (int a = 0; a < scratch_.dimensions(); ++a) scratch_.offset(a)[i] = offset[a];
    }
    if (count >= matched_from) match_maxwellian(scratch_, Maxwellian{});
    for (int a = 0; a < 3; ++a) {
      const auto drift = static_cast<float>(g.velocity[a]);
      const auto speed = static_cast<float>(std::sqrt(g.temperature[a]));
      float* v = scratch_.velocity(a);
      for (std::size_t i = 0; i < count; ++i) v[i] = drift + speed * v[i];
    }
    particles.append(scratch_);
  }
}

}  // namespace devia
