#include "devia/resampling/resampler.hpp"

#include <algorithm>
#include <cmath>

#include "devia/fluid/fields.hpp"
#include "devia/particles/thinning.hpp"
#include "devia/resampling/agreement.hpp"
#include "velocity/monomials.hpp"

namespace devia {
namespace {

/// Particles beyond this many thermal speeds stay as they are: collisions smooth them too slowly.
constexpr double fast = 7;

/// The counts from which each larger basis is tried first. Each mode brings its own noise, so a basis must be
/// well smaller than the count to lower it; what the third one drops shows only at very low noise.
constexpr std::array<std::size_t, 3> larger_basis_from{400, 1200, 20000};

/// Bounds the basis in the tails. A larger value holds them better, but from about 20 on it amplifies their
/// noise.
constexpr double kappa = 11;

/// Streaming hands f_d on to ever higher orders in c. A basis that just ended would send it back, so the
/// orders beyond the heat flux's are damped, the more the higher. This needs Burnett's own functions, as
/// tamed ones have no order.
void absorb_high_orders(Shape shape, double mixed, Modes& modes) {
  constexpr double damping = 0.032;  // for each radian, and the cube of the order's excess
  for_each_harmonic(shape, [&](int l, int h, auto radial) {
    for (int n = 0; n < radial; ++n) {
      const int excess = l + 2 * n - 3;
      if (excess > 0) modes[h * radial + n] *= std::exp(-damping * mixed * excess * excess * excess);
    }
  });
}

}  // namespace

Resampler::Resampler(const Config::Resampling& settings, const Box& box, const Sampler& sampler)
    : Resampler(settings, box.dimensions, {resolves(box, 0), resolves(box, 1), resolves(box, 2)}, sampler) {}

Resampler::Resampler(const Config::Resampling& settings, int dimensions, const std::array<bool, 3>& fine,
                     const Sampler& sampler)
    : choice_(settings.basis), sampler_(sampler), canceller_(fine), fresh_(dimensions) {
  for (std::size_t k = 1; k < shapes.size(); ++k) bases_.emplace_back(shapes[k], kappa);
  if (choice_ == ResamplingBasis::fourier) fourier_ = std::make_unique<FourierResampler>(settings.modes);
}

bool Resampler::resample(Particles& particles, const Job& job, Random& random) {
  if (particles.empty()) return true;
  auto basis = bases_.begin() +
               (std::ranges::upper_bound(larger_basis_from, particles.size()) - larger_basis_from.begin());
  if (job.slowly && particles.size() >= larger_basis_from[1]) basis = bases_.end() - 1;

  if (choice_ == ResamplingBasis::automatic) {
    if (job.mixed > 0) {
      project(particles, untamed_, job, random, job.mixed);
      if (adopt(particles, job.gain)) return true;
    }
    for (; job.smoothed && basis != bases_.end(); ++basis) {
      project(particles, *basis, job, random);
      const bool untestable =
          job.calm && particles.size() < larger_basis_from[0];  // too few to show less than a beam
      if (!untestable && !agree(particles, fresh_, job.gain, job.frame)) continue;
      if (adopt(particles, job.gain)) return true;
      break;
    }
    canceller_.cancel(particles, job.frame, job.density, random);
  } else {
    if (fourier_) {
      transform(particles, job, random);
    } else {
      project(particles, *basis, job, random);
    }
    const bool faithful = agree(particles, fresh_, job.gain, job.frame);
    if (adopt(particles, job.gain)) return faithful;
  }
  multiply(particles, job.gain, random);
  return true;
}

void Resampler::project(const Particles& particles, const Basis& basis, const Job& job, Random& random,
                        double mixed) {
  fresh_.clear();
  append_by_speed(particles, job.frame, fast, HUGE_VAL, fresh_);
  multiply(fresh_, job.gain, random);
  Modes modes;
  basis.measure(particles, job.frame, job.density, modes, fast);
  if (mixed > 0) absorb_high_orders(basis.shape(), mixed, modes);
  sampler_.emit(basis, modes, job.tilt, job.frame, job.density / job.gain, random, fresh_);
}

/// The series rings into the corners of its box, where particles would be very fast. So it stands for the
/// slow ones alone, and what it puts beyond their speed is dropped.
void Resampler::transform(const Particles& particles, const Job& job, Random& random) {
  constexpr double reach = 4.5;
  Particles slow(particles.dimensions());
  Particles series(particles.dimensions());
  append_by_speed(particles, job.frame, 0, reach, slow);
  fourier_->resample(slow, job.gain, random, series);
  fresh_.clear();
  append_by_speed(particles, job.frame, reach, HUGE_VAL, fresh_);
  multiply(fresh_, job.gain, random);
  append_by_speed(series, job.frame, 0, reach, fresh_);
}

/// Takes the fresh particles if they are fewer.
bool Resampler::adopt(Particles& particles, double gain) {
  if (static_cast<double>(fresh_.size()) >= gain * static_cast<double>(particles.size())) return false;
  particles.clear();
  particles.append(fresh_);
  return true;
}

}  // namespace devia
