#include "control/markers.hpp"

#include "control/constants.hpp"

namespace devia::control {

double time_to_collide(const Situation& now, double dt) {
  const double rate = now.census.peaks.collision_rate * now.collisions.decay_share;
  const double waited = now.clock.since_renewal + dt;
  return rate > 0 && (rate * waited > least_collisions || waited > (most_steps_uncollided - 0.5) * dt)
             ? waited
             : 0;
}

double hole_in(double covered, std::size_t count) {
  return std::clamp(1 - covered - chance_miss / std::sqrt(static_cast<double>(count)), 0.0, 1.0);
}

bool background_serves(const BackgroundReview& review) {
  return std::abs(review.miss) <= chance_miss * review.scatter &&
         review.deviation_squares <= review.whole_squares;
}

bool splines_serve(const Maxwellian& smooth, const Maxwellian& own, const Maxwellian& frame) {
  const auto near = [](double a, double b) { return std::abs(a - b) < ringing * b; };
  double flow = 0;
  for (int a = 0; a < 3; ++a) flow += square(own.velocity[a] - frame.velocity[a]);
  return near(smooth.density, own.density) && near(smooth.temperature, own.temperature) &&
         flow < square(cold_mach) * own.temperature;
}

double own_share_of_twin_power(const Config& config) {
  if (config.particles.loading == Loading::random) return 0.5;  // both have the same shot noise
  return 1 / (1 + std::pow(twin_thinning, 2 * lattice_order));
}

}  // namespace devia::control
