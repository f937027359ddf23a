#include "devia/resampling/resampler.hpp"

#include "devia/fluid/fields.hpp"
#include "devia/particles/thinning.hpp"
#include "devia/resampling/agreement.hpp"
#include "core/knob.hpp"

namespace devia {
namespace {

/// Particles beyond this many thermal speeds stay as they are: collisions smooth them too slowly.
const double fast = knob("CUT", 7);

/// Each mode brings its own noise, so a basis must be well smaller than the count to lower it.
const double particles_per_mode = knob("PPM", 8);

}  // namespace

Resampler::Resampler(const Config::Resampling& settings, const Box& box, const Sampler& sampler)
    : choice_(settings.basis),
      sampler_(sampler),
      canceller_({resolves(box, 0), resolves(box, 1), resolves(box, 2)}),
      fresh_(box.dimensions) {
  for (std::size_t k = knob("MINSHAPE", 2); k < shapes.size(); ++k) bases_.emplace_back(shapes[k], knob("RKAPPA", 11));
  if (choice_ == ResamplingBasis::fourier) fourier_ = std::make_unique<FourierResampler>(settings.modes);
}

bool Resampler::resample(Particles& particles, const Job& job, Random& random) {
  if (particles.empty()) return true;
  const auto count = static_cast<double>(particles.size());
  auto basis = bases_.begin();
  while (basis + 1 != bases_.end() && (basis + 1)->size() * particles_per_mode <= count) ++basis;

  if (choice_ == ResamplingBasis::automatic) {
    for (; job.smoothed && basis != bases_.end(); ++basis) {
      project(particles, *basis, job, random);
      if (!agree(particles, fresh_, job.gain, job.frame)) continue;
      if (adopt(particles, job.gain)) return true;
      break;
    }
    canceller_.cancel(particles, job.frame, random);
  } else {
    if (fourier_) {
      fresh_.clear();
      fourier_->resample(particles, job.gain, random, fresh_);
    } else {
      project(particles, *basis, job, random);
    }
    const bool faithful = agree(particles, fresh_, job.gain, job.frame);
    if (adopt(particles, job.gain)) return faithful;
  }
  multiply(particles, job.gain, random);
  return true;
}

void Resampler::project(const Particles& particles, const Basis& basis, const Job& job, Random& random) {
  fresh_.clear();
  append_fast(particles, job.frame, fast, fresh_);
  multiply(fresh_, job.gain, random);
  Modes modes;
  basis.measure(particles, job.frame, job.density, modes, fast);
  sampler_.emit(basis, modes, job.tilt, job.frame, job.density / job.gain, random, fresh_);
}

/// Takes the fresh particles if they are fewer.
bool Resampler::adopt(Particles& particles, double gain) {
  if (static_cast<double>(fresh_.size()) >= gain * static_cast<double>(particles.size())) return false;
  particles.clear();
  particles.append(fresh_);
  return true;
}

}  // namespace devia
