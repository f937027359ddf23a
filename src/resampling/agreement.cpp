#include "devia/resampling/agreement.hpp"

#include <array>
#include <cmath>
#include <numeric>

#include "resampling/histograms.hpp"

namespace devia {

bool agree(const Particles& old, const Particles& fresh, double gain, const Maxwellian& frame) {
  constexpr double sigmas = 4;
  using histogram::bins, histogram::fine;
  const histogram::Counts a = histogram::count(old, frame);
  const histogram::Counts b = histogram::count(fresh, frame);
  const auto weight = static_cast<float>(1 / gain);
  constexpr int rows = 16;  // of partial sums, so that the loop vectorises
  for (int test = 0; test < 4; ++test) {
    std::array<float, rows> chi2{};
    int freedom = 0;
    for (int first = test * fine; first < (test < 3 ? (test + 1) * fine : bins); first += rows) {
      for (int row = 0; row < rows; ++row) {
        const int k = first + row;
        const float miss =
            static_cast<float>(a[k] - a[bins + k]) - weight * static_cast<float>(b[k] - b[bins + k]);
        const float variance =
            static_cast<float>(a[k] + a[bins + k]) + weight * weight * static_cast<float>(b[k] + b[bins + k]);
        chi2[row] += miss * miss / (variance + 1e-20F);
        freedom += static_cast<int>((a[k] | a[bins + k] | b[k] | b[bins + k]) != 0);
      }
    }
    if (std::accumulate(chi2.begin(), chi2.end(), 0.0) > freedom + sigmas * std::sqrt(2.0 * freedom))
      return false;
  }
  return true;
}

}  // namespace devia
