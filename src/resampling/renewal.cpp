#include "devia/resampling/renewal.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "devia/collisions/bgk.hpp"
#include "devia/velocity/quiet_points.hpp"

namespace devia {
namespace {

/// Boxes in velocity that each hold the same share of M. Negative particles take their mass from their own
/// box.
class Boxes {
 public:
  Boxes(const Maxwellian& maxwellian, int side) : maxwellian_(maxwellian), side_(side) {
    for (int k = 1; k < side; ++k) edges_.push_back(normal_quantile(static_cast<double>(k) / side));
  }

  int count() const { return side_ * side_ * side_; }

  int of(const Particles& particles, std::size_t i) const {
    const double slowness = 1 / maxwellian_.thermal_speed();
    int box = 0;
    for (int a = 2; a >= 0; --a) {
      const double c = (particles.velocity(a)[i] - maxwellian_.velocity[a]) * slowness;
      box *= side_;
      for (const double edge : edges_) box += static_cast<int>(c > edge);
    }
    return box;
  }

  /// A velocity from M within a box.
  std::array<float, 3> draw(int box, Random& random) const {
    std::array<float, 3> velocity{};
    for (int a = 0; a < 3; ++a, box /= side_) {
      const double c = normal_quantile((box % side_ + random.uniform()) / side_);
      velocity[a] = static_cast<float>(maxwellian_.velocity[a] + c * maxwellian_.thermal_speed());
    }
    return velocity;
  }

 private:
  Maxwellian maxwellian_;
  int side_;
  std::vector<double> edges_;
};

}  // namespace

void renew_coarse(const Maxwellian& maxwellian, const Particles& signed_particles, double density,
                  double count, Random& random, Particles& coarse) {
  constexpr double per_box = 8;  // signed particles that carry as much mass as M has in a box, at least
  const double share = density / maxwellian.density;  // of the cell's mass, in one signed particle
  const Boxes boxes(maxwellian, static_cast<int>(std::clamp(
                                    std::cbrt(std::min(1 / (share * per_box), 8 * count)), 1.0, 16.0)));

  std::vector<double> from_maxwellian(boxes.count(), 1.0 / boxes.count());
  std::vector<double> positive(boxes.count());
  std::vector<int> box_of(signed_particles.size());
  for (std::size_t i = 0; i < box_of.size(); ++i) {
    const int box = box_of[i] = boxes.of(signed_particles, i);
    if (signed_particles.negative(i)) {
      from_maxwellian[box] -= share;
    } else {
      positive[box] += share;
    }
  }
  // Where the negative particles outweigh M, they cancel positive ones too.
  double total = 0;
  std::vector<double> survival(boxes.count(), 1);
  for (int box = 0; box < boxes.count(); ++box) {
    if (from_maxwellian[box] < 0 && positive[box] > 0)
      survival[box] = std::max(0.0, 1 + from_maxwellian[box] / positive[box]);
    from_maxwellian[box] = std::max(from_maxwellian[box], 0.0);
    total += from_maxwellian[box] + survival[box] * positive[box];
  }

  coarse.clear();
  if (total == 0) return;
  const double scale = count / total;
  double remainder =
      random.uniform();  // a running sum, which gives each part its share to within one particle
  const auto offsets = [&] { return std::array{random.offset(), random.offset(), random.offset()}; };
  for (int box = 0; box < boxes.count(); ++box) {
    for (remainder += scale * from_maxwellian[box]; remainder >= 1; --remainder) {
      const auto velocity = boxes.draw(box, random);
      coarse.add(velocity, offsets());
    }
  }
  for (std::size_t i = 0; i < box_of.size(); ++i) {
    if (signed_particles.negative(i)) continue;
    for (remainder += scale * share * survival[box_of[i]]; remainder >= 1; --remainder) {
      coarse.add(
          {signed_particles.velocity(0)[i], signed_particles.velocity(1)[i], signed_particles.velocity(2)[i]},
          offsets());
    }
  }
  match_maxwellian(coarse, maxwellian);
}

}  // namespace devia
