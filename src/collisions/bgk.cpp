#include "devia/collisions/bgk.hpp"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "collisions/bgk.cpp"
#include <hwy/foreach_target.h>

#include "particles/streams-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

void redraw(Particles& particles, const Maxwellian& maxwellian, double survival, Random& random) {
  const Streams<float> streams(particles);
  const Frame frame(maxwellian);
  RandomLanes dice(random);
  std::array<Floats, 2> third{};
  for (std::size_t i = 0, end = particles.size(); i < end; i += lanes) {
    const std::size_t parity = i / lanes % 2;
    if (parity == 0) third = dice.normals();
    const auto [first, second] = dice.normals();
    const Floats3 fresh = frame.velocity({first, second, third[parity]});
    const Mask survives = dice.uniform() < all(survival);
    for (int a = 0; a < 3; ++a)
      store(hn::IfThenElse(survives, load(streams[a] + i), fresh[a]), streams[a] + i);
  }
}

void change_frame(Particles& particles, const Maxwellian& from, const Maxwellian& to) {
  const Streams<float> streams(particles);
  const Frame old_frame(from);
  const Frame new_frame(to);
  for (std::size_t i = 0, end = particles.size(); i < end; i += lanes) {
    streams.set_velocity(i, new_frame.velocity(old_frame.peculiar(streams.velocity(i), before(end, i))));
  }
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {

HWY_EXPORT(redraw);
HWY_EXPORT(change_frame);

Bgk::Bgk(BgkScheme scheme, double collisions) {
  switch (scheme) {
    case BgkScheme::exponential:
      survival_ = std::exp(-collisions);
      end_of_drive_ = mean_of_start_ = phi1(-collisions);
      mean_of_drive_ = phi2(-collisions);
      break;
    case BgkScheme::forward_euler:
      survival_ = std::max(0.0, 1 - collisions);
      mean_of_start_ = (1 + survival_) / 2;
      break;
    case BgkScheme::backward_euler: {
      // The mean goes from the trapezoid to the end value as the step turns stiff, which gives Navier–Stokes.
      survival_ = end_of_drive_ = 1 / (1 + collisions);
      const double share_of_end = 1 - survival_ / 2;
      mean_of_start_ = survival_ / 2 + share_of_end * survival_;
      mean_of_drive_ = share_of_end * survival_;
    }
  }
}

void Bgk::relax(const Basis& basis, const LowMoments& particles, const LowMoments& carry,
                const LowMoments& drive, Relaxation& result) const {
  LowMoments source;
  for (std::size_t k = 0; k < source.size(); ++k) {
    result.scattered[k] = survival_ * particles[k];
    source[k] = survival_ * carry[k] + end_of_drive_ * drive[k];
    result.end[k] = result.scattered[k] + source[k];
    result.mean[k] = mean_of_start_ * (particles[k] + carry[k]) + mean_of_drive_ * drive[k];
  }
  std::fill_n(result.source.begin(), basis.size(), 0.0);
  basis.add_low(source, result.source);
}

void Bgk::collide(Particles& particles, Random& random) const {
  const Maxwellian maxwellian = maxwellian_of(particles, 1);
  if (particles.size() < 2 || maxwellian.temperature <= 0) return;
  // A sample's temperature about its own mean is low by (n − 1)/n.
  Maxwellian parent = maxwellian;
  parent.temperature *= maxwellian.density / (maxwellian.density - 1);
  HWY_DYNAMIC_DISPATCH(redraw)(particles, parent, survival_, random);
  match_maxwellian(particles, maxwellian);
}

void match_maxwellian(Particles& particles, const Maxwellian& target) {
  const Maxwellian actual = maxwellian_of(particles, 1);
  if (particles.size() < 2 || actual.temperature <= 0) return;
  HWY_DYNAMIC_DISPATCH(change_frame)(particles, actual, target);
}

}  // namespace devia
#endif
