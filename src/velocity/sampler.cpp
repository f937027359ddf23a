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
  std::array<std::array<float, closure_modes>, 3> slopes;  ///< of the closure's polynomials, unnormalised
  float inverse_kappa;
  int axis;                    ///< along which the proposals are in order
  float cosine, sine;          ///< of a turn about it
  float phase;                 ///< of the strata along it, in [0, 1)
  float remainder;             ///< the start of the running sum, in [0, 1)
  std::array<float, 3> shift;  ///< of the offsets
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

HWY_INLINE Floats evaluate_slope(const std::array<float, closure_modes>& t, const Floats3& c, Floats c2) {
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
                        int dimensions, std::size_t done, std::size_t count, Weighed& out) {
  const Floats per_stratum = all(Sampler::Proposals::size / static_cast<double>(job.count));
  for (std::size_t i = 0; i < count; i += lanes) {
    const Floats place = (hn::Iota(df, 0) + all(static_cast<float>(done + i) + job.phase)) * per_stratum;
    const auto stratum = hn::ConvertTo(di, hn::Min(place, all(Sampler::Proposals::size - 1.0F)));
    const std::size_t p = (job.first + done + i) % Sampler::Proposals::size;
    const Floats first = load(&table.across[0][p]);
    const Floats second = load(&table.across[1][p]);
    const Floats along = hn::GatherIndex(df, table.along.data(), stratum);
    const Floats turned = hn::MulAdd(all(job.cosine), first, all(job.sine) * second);
    const Floats other = hn::MulSub(all(job.cosine), second, all(job.sine) * first);
    const Floats3 c{job.axis == 0 ? along : turned, job.axis == 1 ? along : (job.axis == 0 ? turned : other),
                    job.axis == 2 ? along : other};
    const Floats c2 = dot(c, c);
    Floats value = evaluate<K>(job, c, c2);
    for (int a = 0; a < dimensions; ++a) {
      const Floats offset = fraction(load(&table.offset[a][p]) + all(job.shift[a]));
      value = hn::MulAdd(offset - all(0.5F), evaluate_slope(job.slopes[a], c, c2), value);
      store(offset, &out.streams[3 + a][i]);
    }
    const Floats3 v = frame.velocity(c);
    for (int a = 0; a < 3; ++a) store(v[a], &out.streams[a][i]);
    const Floats ratio =
        hn::GatherIndex(df, table.along_ratio.data(), stratum) * load(&table.across_ratio[p]);
    store(value * ratio, &out.copies[i]);
  }
}

/// Turns mean numbers of particles into whole ones. Each takes what its neighbour left over.
HWY_NOINLINE void round_in_turn(Weighed& block, std::size_t count, double& remainder) {
  std::array<float, block_size + 1 + lanes> sums;
  sums[0] = static_cast<float>(remainder);
  for (std::size_t i = 0; i < count; ++i) sums[i + 1] = sums[i] + block.copies[i];
  for (std::size_t i = 0; i < count; i += lanes) {
    store(hn::Floor(load(&sums[i + 1])) - hn::Floor(load(&sums[i])), &block.copies[i]);
  }
  remainder = sums[count] - std::floor(sums[count]);
}

/// Emits one particle for each proposal that gives any, and packs those that give more. Returns their number.
HWY_NOINLINE std::size_t emit_once(Weighed& block, std::size_t count, Particles& particles) {
  std::size_t size = particles.size();
  particles.reserve(size + count);
  const Streams<float> out(particles);
  const int streams = particles.streams();
  std::size_t pending = 0;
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
    for (int s = 0; s < streams; ++s) again(load(&block.streams[s][i]), &block.streams[s][pending]);
    again(copies - hn::CopySignToAbs(all(1.0F), copies), &block.copies[pending]);
    pending += again.count();
  }
  particles.resize(size);
  return pending;
}

void emit_run(const Sampler::Proposals& table, const SamplerJob& job, Shape shape,
              const Maxwellian& maxwellian, Particles& particles) {
  const Frame frame(maxwellian);
  Weighed block;
  double remainder = job.remainder;
  for (std::size_t done = 0; done < job.count; done += block_size) {
    std::size_t count = HWY_MIN(block_size, job.count - done);
    with_shape(shape,
               [&](auto k) { weigh<k>(table, job, frame, particles.dimensions(), done, count, block); });
    round_in_turn(block, count, remainder);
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
constexpr double usual_variance = 1.9;

/// The coefficients of c_x² − c_z², c_y² − c_z², c_x c_y, c_x c_z, c_y c_z and c_i (c² − 5).
std::array<float, closure_modes> slope_polynomial(const LowMoments& m, double scale) {
  const double zz = m[6] / std::sqrt(12.0);
  const double q = 1 / std::sqrt(10.0);
  const std::array<double, closure_modes> exact{m[5] / 2 - zz, -m[5] / 2 - zz, m[7],      m[8],
                                                m[9],          q * m[10],      q * m[11], q * m[12]};
  std::array<float, closure_modes> result{};
  for (int k = 0; k < closure_modes; ++k) result[k] = static_cast<float>(scale * exact[k]);
  return result;
}

}  // namespace

Sampler::Sampler() : Sampler(usual_variance) {}

Sampler::Sampler(double proposal_variance) {
  const double width = std::sqrt(proposal_variance);
  const auto ratio = [&](double unit_square) { return std::exp((1 - proposal_variance) * unit_square / 2); };
  // A run may start anywhere and wrap around, so the first vector stands again at the end.
  for (std::size_t i = 0; i < Proposals::size + Particles::slack; ++i) {
    const std::size_t index = i % Proposals::size;
    const double along = normal_quantile((static_cast<double>(index) + 0.5) / Proposals::size);
    proposals_.along.push_back(static_cast<float>(width * along));
    proposals_.along_ratio.push_back(static_cast<float>(width * ratio(square(along))));

    const double across2 = -2 * std::log(radical_inverse(index, 2) + 0.5 / Proposals::size);
    const double azimuth = 2 * std::numbers::pi * radical_inverse(index, 3);
    proposals_.across[0].push_back(static_cast<float>(width * std::sqrt(across2) * std::cos(azimuth)));
    proposals_.across[1].push_back(static_cast<float>(width * std::sqrt(across2) * std::sin(azimuth)));
    proposals_.across_ratio.push_back(static_cast<float>(proposal_variance * ratio(across2)));
    for (int a = 0; a < 3; ++a) {
      proposals_.offset[a].push_back(static_cast<float>(radical_inverse(index, std::array{5U, 7U, 11U}[a])));
    }
  }
}

void Sampler::emit(const Basis& basis, const Modes& modes, const Slopes& slopes, const Maxwellian& frame,
                   double density, Random& random, Particles& particles) const {
  double norm = 0;
  for (int k = 0; k < basis.size(); ++k) norm += square(modes[k]);
  for (int a = 0; a < particles.dimensions(); ++a) {
    for (const double moment : slopes[a]) norm += square(moment) / 12;
  }
  const double expected = proposals_per_norm * std::sqrt(norm) / density;
  if (!(expected < 0x1p31))
    throw std::length_error("a cell's source asks for more than 2^31 particles: raise particles.weight");
  std::size_t remaining = random.round(expected);
  if (remaining == 0) return;

  SamplerJob job;
  const double scale = 1 / (density * expected);
  basis.to_monomials(modes, scale, job.coefficients.data());
  for (int a = 0; a < particles.dimensions(); ++a) job.slopes[a] = slope_polynomial(slopes[a], scale);
  job.inverse_kappa = static_cast<float>(1 / basis.kappa());
  for (; remaining > 0; remaining -= job.count) {
    job.axis = static_cast<int>(random.below(particles.dimensions()));
    const float angle = 2 * std::numbers::pi_v<float> * random.offset();
    job.cosine = std::cos(angle);
    job.sine = std::sin(angle);
    job.phase = random.offset();
    job.remainder = random.offset();
    for (float& shift : job.shift) shift = random.offset();
    job.first = random.below(Proposals::size);
    job.count = std::min(remaining, Proposals::size);
    HWY_DYNAMIC_DISPATCH(emit_run)(proposals_, job, basis.shape(), frame, particles);
  }
}

}  // namespace devia
#endif
