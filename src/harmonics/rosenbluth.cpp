#include "harmonics/rosenbluth.hpp"

#include <numbers>
#include <utility>

#include "devia/core/vec3.hpp"

namespace devia::harmonics {

/// G = 4π/(2l + 1) ∫ w² f(w) r_> [ρ^(l+2)/(2l + 3) − ρ^l/(2l − 1)] dw, with ρ = r_</r_> for the lesser and
/// the greater of v and w. Each of its two terms is a power p of v, which is differentiated exactly.
std::vector<Potential> potentials_of(const Speeds& speeds, int degree) {
  std::vector<Potential> potentials(degree + 1, Potential(speeds.count));
  for (const Speeds::Sample& sample : speeds.samples(5)) {
    const double w = sample.speed;
    for (int i = 0; i < speeds.count; ++i) {
      const double v = speeds.v[i];
      const bool inside = w < v;
      const double ratio = inside ? w / v : v / w;
      double power = 4 * std::numbers::pi * square(w / v) * std::max(v, w) * sample.width;  // times ρ^l
      for (int l = 0; l <= degree; ++l, power *= ratio) {
        double radial = 0;
        double across = 0;
        for (const auto& [size, p] : {std::pair{square(ratio) / (2 * l + 3), inside ? -l - 1 : l + 2},
                                      std::pair{-1.0 / (2 * l - 1), inside ? 1 - l : l}}) {
          radial += size * p * (p - 1);
          across += size * (2 * p - l * (l + 1));
        }
        const auto& [places, shares] = sample.by_parity[l % 2];
        const double factor = power / (2 * l + 1);
        for (std::size_t k = 0; k < places.size(); ++k)
          potentials[l].add(i, places[k], factor * radial * shares[k], factor * across * shares[k]);
      }
    }
  }
  return potentials;
}

}  // namespace devia::harmonics
