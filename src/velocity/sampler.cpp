#include "devia/velocity/sampler.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>

#include "devia/velocity/quiet_points.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "velocity/sampler.cpp"
#include <hwy/foreach_target.h>

#include "velocity/monomials-inl.hpp"

#ifndef DEVIA_SAMPLER_JOB
#define DEVIA_SAMPLER_JOB
namespace devia {

/// One run of proposals, and the function to weigh them by.
struct SamplerJob {
  std::array<float, shapes.back().size()> coefficients;
  std::array<std::array<float, closure_modes>, 3> tilt;  ///< of the closure's polynomials, unnormalised
  float inverse_kappa;
  std::array<std::array<float, 3>, 3> rotation;
  std::array<float, 4> shift;  ///< of the offsets and the threshold
  std::size_t first;
  std::size_t count;
};

}  // namespace devia
#endif

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

HWY_INLINE Floats fraction(Floats x) { return x - hn::Floor(x); }

template <std::size_t K>
HWY_INLINE Floats evaluate(const SamplerJob& job, const Floats3& c, Floats c2) {
  constexpr int radials = shapes[K].radial;
  const Monomials<K> monomials(c, c2, all(job.inverse_kappa), all(1.0F));
  std::array<Floats, radials> sums;
  for (int j = 0; j < radials; ++j) sums[j] = all(job.coefficients[j]);
#pragma GCC unroll 64
  for (int h = 1; h < Monomials<K>::harmonics; ++h) {
#pragma GCC unroll 5
    for (int j = 0; j < radials; ++j) {
      sums[j] = hn::MulAdd(monomials.harmonic[h], all(job.coefficients[h * radials + j]), sums[j]);
    }
  }
  for (int j = 1; j < radials; ++j) sums[0] = hn::MulAdd(sums[j], monomials.radial[j], sums[0]);
  return sums[0];
}

HWY_INLINE Floats evaluate_tilt(const std::array<float, closure_modes>& t, const Floats3& c, Floats c2) {
  const Floats3 row{hn::MulAdd(all(t[0]), c[0], hn::MulAdd(all(t[2]), c[1], all(t[3]) * c[2])),
                    hn::MulAdd(all(t[1]), c[1], all(t[4]) * c[2]), all(-t[0] - t[1]) * c[2]};
  return hn::MulAdd(dot({all(t[5]), all(t[6]), all(t[7])}, c), c2 - all(5.0F), dot(row, c));
}

constexpr std::size_t block_size = 256;

/// A block of proposals, with the signed number of particles that each gives.
struct Weighed {
  std::array<std::array<float, block_size + lanes>, 6> streams;
  std::array<float, block_size + lanes> copies;
};

template <std::size_t K>
HWY_NOINLINE void weigh(const Sampler::Proposals& table, const SamplerJob& job, const Frame& frame,
                        int dimensions, std::size_t first, std::size_t count, Weighed& out) {
  for (std::size_t i = 0; i < count; i += lanes) {
    const std::size_t p = (first + i) % Sampler::Proposals::size;
    const Floats3 point{load(&table.velocity[0][p]), load(&table.velocity[1][p]),
                        load(&table.velocity[2][p])};
    Floats3 c;
    for (int a = 0; a < 3; ++a) {
      c[a] = dot({all(job.rotation[a][0]), all(job.rotation[a][1]), all(job.rotation[a][2])}, point);
    }
    const Floats c2 = dot(c, c);
    Floats value = evaluate<K>(job, c, c2);
    for (int a = 0; a < dimensions; ++a) {
      const Floats offset = fraction(load(&table.offset[a][p]) + all(job.shift[a]));
      value = hn::MulAdd(offset - all(0.5F), evaluate_tilt(job.tilt[a], c, c2), value);
      store(offset, &out.streams[3 + a][i]);
    }
    const Floats3 v = frame.velocity(c);
    for (int a = 0; a < 3; ++a) store(v[a], &out.streams[a][i]);
    const Floats threshold = fraction(load(&table.threshold[p]) + all(job.shift[3]));
    const Floats copies =
        hn::Floor(hn::MulAdd(hn::Abs(value), load(&table.maxwellian_over_proposal[p]), threshold));
    store(hn::CopySignToAbs(hn::IfThenElseZero(before(count, i), copies), value), &out.copies[i]);
  }
}

/// Emits one particle for each proposal that owes any, and packs those that owe more. Returns their number.
HWY_NOINLINE std::size_t emit_once(Weighed& block, std::size_t count, Particles& particles) {
  std::size_t size = particles.size();
  particles.reserve(size + count);
  const Streams<float> out(particles);
  const int streams = particles.streams();
  std::size_t owing = 0;
  for (std::size_t i = 0; i < count; i += lanes) {
    const Floats copies = hn::IfThenElseZero(before(count, i), load(&block.copies[i]));
    const Packer emitted(hn::Abs(copies) > all(0.5F));
    for (int s = 0; s < streams; ++s) {
      const Floats value = load(&block.streams[s][i]);
      emitted(s == 3 ? hn::CopySignToAbs(value, copies) : value, out[s] + size);
    }
    size += emitted.count();
    const Packer again(hn::Abs(copies) > all(1.5F));
    if (again.count() == 0) continue;
    for (int s = 0; s < streams; ++s) again(load(&block.streams[s][i]), &block.streams[s][owing]);
    again(copies - hn::CopySignToAbs(all(1.0F), copies), &block.copies[owing]);
    owing += again.count();
  }
  particles.resize(size);
  return owing;
}

void emit_run(const Sampler::Proposals& table, const SamplerJob& job, Shape shape,
              const Maxwellian& maxwellian, Particles& particles) {
  const Frame frame(maxwellian);
  Weighed block;
  for (std::size_t done = 0; done < job.count; done += block_size) {
    std::size_t count = HWY_MIN(block_size, job.count - done);
    with_shape(shape, [&](auto k) {
      weigh<k>(table, job, frame, particles.dimensions(), job.first + done, count, block);
    });
    while (count > 0) count = emit_once(block, count, particles);
  }
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {
namespace {

HWY_EXPORT(emit_run);

/// Proposals for each unit of the function's L2 norm, in particles. Fewer would emit more twins.
constexpr double proposals_per_norm = 1.6;

/// Speeds are proposed as c² exp(−c²/2θ) with this θ: wider than M, as a polynomial times M is.
constexpr double proposal_variance = 1.9;

/// The speed below which this fraction of the unit Maxwellian lies.
double speed_quantile(double fraction) {
  double speed = fraction < 0.5 ? std::cbrt(3.76 * fraction) : 1.5;
  for (int newton = 0; newton < 30; ++newton) {
    const double gaussian = std::sqrt(2 / std::numbers::pi) * std::exp(-speed * speed / 2);
    const double step =
        (std::erf(speed / std::numbers::sqrt2) - speed * gaussian - fraction) / (speed * speed * gaussian);
    speed -= step;
    if (std::abs(step) < 1e-4) break;
  }
  return speed;
}

/// A uniformly random rotation (from a quaternion), or its mirror image.
std::array<std::array<float, 3>, 3> random_rotation(Random& random) {
  std::array<float, 4> q{};
  float norm = 0;
  while (norm > 1 || norm < 1e-4F) {
    for (float& component : q) component = 2 * random.offset() - 1;
    norm = q[0] * q[0] + q[1] * q[1] + q[2] * q[2] + q[3] * q[3];
  }
  const auto [w, x, y, z] = q;
  const float one = random.below(2) == 0 ? 1 : -1;
  const float s = 2 * one / norm;
  return {{{one - s * (y * y + z * z), s * (x * y - z * w), s * (x * z + y * w)},
           {s * (x * y + z * w), one - s * (x * x + z * z), s * (y * z - x * w)},
           {s * (x * z - y * w), s * (y * z + x * w), one - s * (x * x + y * y)}}};
}

/// The coefficients of c_x² − c_z², c_y² − c_z², c_x c_y, c_x c_z, c_y c_z and c_i (c² − 5).
std::array<float, closure_modes> tilt_polynomial(const LowMoments& m, double scale) {
  const double zz = m[6] / std::sqrt(12.0);
  const double q = 1 / std::sqrt(10.0);
  const std::array<double, closure_modes> exact{m[5] / 2 - zz, -m[5] / 2 - zz, m[7],      m[8],
                                                m[9],          q * m[10],      q * m[11], q * m[12]};
  std::array<float, closure_modes> result{};
  for (int k = 0; k < closure_modes; ++k) result[k] = static_cast<float>(scale * exact[k]);
  return result;
}

}  // namespace

Sampler::Sampler() {
  // A run may start anywhere and wrap around, so the first vector stands again at the end.
  for (std::size_t i = 0; i < Proposals::size + Particles::slack; ++i) {
    const std::size_t index = i % Proposals::size;
    const double unit_speed = speed_quantile(radical_inverse(index, 2) + 0.5 / Proposals::size);
    const double speed = std::sqrt(proposal_variance) * unit_speed;
    const double cosine = 2 * radical_inverse(index, 3) - 1;
    const double sine = std::sqrt(1 - cosine * cosine);
    const double azimuth = 2 * std::numbers::pi * radical_inverse(index, 5);
    const Vec3 c{speed * sine * std::cos(azimuth), speed * sine * std::sin(azimuth), speed * cosine};
    for (int a = 0; a < 3; ++a) {
      proposals_.velocity[a].push_back(static_cast<float>(c[a]));
      proposals_.offset[a].push_back(
          static_cast<float>(radical_inverse(index, std::array{11U, 13U, 17U}[a])));
    }
    proposals_.threshold.push_back(static_cast<float>(radical_inverse(index, 7)));
    proposals_.maxwellian_over_proposal.push_back(
        static_cast<float>(proposal_variance * std::sqrt(proposal_variance) *
                           std::exp((square(unit_speed) - square(speed)) / 2)));
  }
}

void Sampler::emit(const Basis& basis, const Modes& modes, const Tilt& tilt, const Maxwellian& frame,
                   double density, Random& random, Particles& particles) const {
  double norm = 0;
  for (int k = 0; k < basis.size(); ++k) norm += square(modes[k]);
  for (int a = 0; a < particles.dimensions(); ++a) {
    for (const double moment : tilt[a]) norm += square(moment) / 12;
  }
  const double expected = proposals_per_norm * std::sqrt(norm) / density;
  if (!(expected < 0x1p31))
    throw std::length_error("a cell's source asks for more than 2^31 particles: raise particles.weight");
  std::size_t remaining = random.round(expected);
  if (remaining == 0) return;

  SamplerJob job;
  const double scale = 1 / (density * expected);
  basis.to_monomials(modes, scale, job.coefficients.data());
  for (int a = 0; a < particles.dimensions(); ++a) job.tilt[a] = tilt_polynomial(tilt[a], scale);
  job.inverse_kappa = static_cast<float>(1 / basis.kappa());
  for (; remaining > 0; remaining -= job.count) {
    job.rotation = random_rotation(random);
    for (float& shift : job.shift) shift = random.offset();
    job.first = random.below(Proposals::size);
    job.count = std::min(remaining, Proposals::size);
    HWY_DYNAMIC_DISPATCH(emit_run)(proposals_, job, basis.shape(), frame, particles);
  }
}

}  // namespace devia
#endif
