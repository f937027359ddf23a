#pragma once

#include <map>
#include <utility>
#include <vector>

#include "harmonics/speeds.hpp"

namespace devia::harmonics {

/// Braginskii's τ_e, given A Z n_b.
double collision_time(double scattering, double temperature);

/// Coefficients of q = −κ ∇T at zero current, in units of n T τ_e/m with Braginskii's τ_e.
struct Conductivity {
  double along = 0;   ///< B
  double across = 0;  ///< B
  double around = 0;  ///< of b × ∇T
};

/// The limit of short mean free paths, that of Spitzer and Härm and of Braginskii. It solves for the first
/// harmonic on a lattice of Z and of the Hall parameter, as far as it is asked to, and interpolates.
class LocalLimit {
 public:
  LocalLimit();

  /// `hall` is ω_c τ_e. Good to 0.1 %.
  Conductivity operator()(double charge, double hall);

 private:
  using Logarithms = std::pair<double, double>;  // across, and around

  void tabulate_electrons();
  Logarithms solve(double charge, double hall) const;
  Logarithms interpolate(double charge, double hall);

  Speeds speeds_;
  std::vector<double> electrons_;  ///< (4/A) Q_Landau on the first harmonic, at n = T = 1
  std::map<std::pair<int, int>, Logarithms> lattice_;
};

}  // namespace devia::harmonics
