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
  std::size_t count;  ///< of pairs
};

}  // namespace devia
#endif

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

HWY_INLINE Floats fraction(Floats x) { return x - hn::Floor(x); }

/// A function's parts that are even and odd about the centre of the cell and of M.
using Parts = std::array<Floats, 2>;

template <std::size_t K>
HWY_INLINE Parts evaluate(const SamplerJob& job, const Floats3& c, Floats c2, Floats y) {
  constexpr int radials = shapes[K].radial;
  const Monomials<K> monomials(c, c2, y, all(1.0F));
  std::array<std::array<Floats, radials>, 2> sums;
#pragma GCC unroll 5
  for (int j = 0; j < radials; ++j) {
    sums[0][j] = all(job.coefficients[j]);
    sums[1][j] = hn::Zero(df);
  }
#pragma GCC unroll 8
  for (int l = 1; l <= Monomials<K>::max_l; ++l) {
#pragma GCC unroll 16
    for (int h = l * l; h < (l + 1) * (l + 1); ++h) {
#pragma GCC unroll 5
      for (int j = 0; j < radials; ++j)
        sums[l % 2][j] =
            hn::MulAdd(monomials.harmonic[h], all(job.coefficients[h * radials + j]), sums[l % 2][j]);
    }
  }
  Parts parts{sums[0][0], sums[1][0]};
#pragma GCC unroll 8
  for (int k = 2; k < 2 * radials; ++k)
    parts[k % 2] = hn::MulAdd(sums[k % 2][k / 2], monomials.radial[k / 2], parts[k % 2]);
  return parts;
}

HWY_INLINE void add_slope(const std::array<float, closure_modes>& t, const Floats3& c, Floats c2,
                          Floats centred, Parts& parts) {
  const Floats3 row{hn::MulAdd(all(t[0]), c[0], hn::MulAdd(all(t[2]), c[1], all(t[3]) * c[2])),
                    hn::MulAdd(all(t[1]), c[1], all(t[4]) * c[2]), all(-t[0] - t[1]) * c[2]};
  parts[0] = hn::MulAdd(centred * (c2 - all(5.0F)), dot({all(t[5]), all(t[6]), all(t[7])}, c), parts[0]);
  parts[1] = hn::MulAdd(centred, dot(row, c), parts[1]);
}

constexpr std::size_t block_pairs = 128;

/// A block of proposals, and then their opposites, with the signed number of particles that each gives.
struct Weighed {
  std::array<std::array<float, 2 * block_pairs + lanes>, 6> streams;
  std::array<float, 2 * block_pairs + lanes> copies;
};

/// The opposites start at `half`, which is `count` rounded up to whole vectors.
template <std::size_t K>
HWY_NOINLINE HWY_FLATTEN void weigh(const Sampler::Proposals& table, const SamplerJob& job,
                                    const Frame& frame, int dimensions, std::size_t done, std::size_t count,
                                    std::size_t half, Weighed& out) {
  constexpr float middle = Sampler::Proposals::size / 2.0F;
  const Floats per_stratum = all(middle / static_cast<float>(job.count));
  // The look-ups are slow to come, so they have a loop of their own. It leaves c and the ratio in `out`.
  for (std::size_t i = 0; i < count; i += lanes) {
    const Floats place = (hn::Iota(df, 0) + all(static_cast<float>(done + i) + job.phase)) * per_stratum;
    std::array<std::int32_t, lanes> strata;
    hn::StoreU(hn::ConvertTo(di, hn::Min(place, all(middle - 1)) + all(middle)), di, strata.data());
    for (std::size_t lane = 0; lane < lanes; ++lane) {
      out.streams[job.axis][i + lane] = table.along[strata[lane]];
      out.copies[i + lane] = table.along_ratio[strata[lane]];
    }
    const std::size_t p = (job.first + done + i) % Sampler::Proposals::size;
    const Floats first = load(&table.across[0][p]);
    const Floats second = load(&table.across[1][p]);
    store(hn::MulAdd(all(job.cosine), first, all(job.sine) * second), &out.streams[job.axis == 0 ? 1 : 0][i]);
    store(hn::MulSub(all(job.cosine), second, all(job.sine) * first), &out.streams[job.axis == 2 ? 1 : 2][i]);
    store(hn::IfThenElseZero(before(count, i), load(&table.across_ratio[p])), &out.copies[half + i]);
    for (int a = 0; a < dimensions; ++a)
      store(fraction(load(&table.offset[a][p]) + all(job.shift[a])), &out.streams[3 + a][i]);
  }
  const auto velocity = [&](std::size_t i) HWY_ATTR {
    return Floats3{load(&out.streams[0][i]), load(&out.streams[1][i]), load(&out.streams[2][i])};
  };
  std::array<Floats, block_pairs / lanes> squares;
  std::array<Floats, block_pairs / lanes> tamings;
  for (std::size_t i = 0; i < count; i += lanes) {
    squares[i / lanes] = dot(velocity(i), velocity(i));
    tamings[i / lanes] = taming(squares[i / lanes], all(job.inverse_kappa));
  }
  for (std::size_t i = 0; i < count; i += lanes) {
    const Floats3 c = velocity(i);
    const Floats c2 = squares[i / lanes];
    Parts parts = evaluate<K>(job, c, c2, tamings[i / lanes]);
    for (int a = 0; a < dimensions; ++a) {
      const Floats offset = load(&out.streams[3 + a][i]);
      add_slope(job.slopes[a], c, c2, offset - all(0.5F), parts);
      store(all(1 - 0x1p-24F) - offset, &out.streams[3 + a][half + i]);
    }
    for (int a = 0; a < 3; ++a) {
      store(hn::MulAdd(c[a], frame.speed, frame.drift[a]), &out.streams[a][i]);
      store(hn::NegMulAdd(c[a], frame.speed, frame.drift[a]), &out.streams[a][half + i]);
    }
    const Floats ratio = load(&out.copies[i]) * load(&out.copies[half + i]);
    store((parts[0] + parts[1]) * ratio, &out.copies[i]);
    store((parts[0] - parts[1]) * ratio, &out.copies[half + i]);
  }
}

/// Turns mean numbers of particles into whole ones. Each takes what its neighbour left over, from the middle
/// outwards. Returns how many there are in all.
HWY_NOINLINE std::size_t round_in_turn(Weighed& block, std::size_t half, std::array<float, 2>& remainders) {
  std::array<std::array<float, block_pairs + 1>, 2> sums;
  auto [up, down] = remainders;
  sums[0][0] = up;
  sums[1][0] = down;
  for (std::size_t i = 0; i < half; ++i) {
    sums[0][i + 1] = up += block.copies[i];
    sums[1][i + 1] = down += block.copies[half + i];
  }
  remainders = {up - std::floor(up), down - std::floor(down)};
  Floats total = hn::Zero(df);
  for (std::size_t i = 0; i < half; i += lanes) {
    for (int side = 0; side < 2; ++side) {
      const Floats copies = hn::Floor(load(&sums[side][i + 1])) - hn::Floor(load(&sums[side][i]));
      store(copies, &block.copies[side * half + i]);
      total += hn::Abs(copies);
    }
  }
  constexpr float most = 1 << 24;  // that float32 can count
  if (!(sum(total) < most)) throw std::length_error("a cell's source is not finite");
  return static_cast<std::size_t>(sum(total));
}

/// Emits one particle for each proposal that gives any, and then the twins of those that give more.
template <int S>
HWY_NOINLINE void emit_block(Weighed& block, std::size_t count, Particles& particles, std::size_t size) {
  const Streams<float> out(particles);
  std::array<float, 2 * block_pairs + lanes> twinned;  // places in the block
  std::size_t twins = 0;
  Floats place = hn::Iota(df, 0);
  for (std::size_t i = 0; i < count; i += lanes, place += all(float{lanes})) {
    const Floats copies = load(&block.copies[i]);
    const Packer emitted(hn::Abs(copies) > all(0.5F));
#pragma GCC unroll 6
    for (int s = 0; s < S; ++s) {
      const Floats value = load(&block.streams[s][i]);
      emitted(s == 3 ? hn::CopySignToAbs(value, copies) : value, out[s] + size);
    }
    size += emitted.count();
    const Packer again(hn::Abs(copies) > all(1.5F));
    again(place, &twinned[twins]);
    twins += again.count();
  }
  for (std::size_t next = 0; size < particles.size(); ++size) {
    const auto i = static_cast<int>(twinned[next]);
    float& copies = block.copies[i];
#pragma GCC unroll 6
    for (int s = 0; s < S; ++s)
      out[s][size] = s == 3 ? std::copysign(block.streams[s][i], copies) : block.streams[s][i];
    copies -= std::copysign(1.0F, copies);
    next += static_cast<std::size_t>(std::abs(copies) < 1.5F);
  }
}

void emit_run(const Sampler::Proposals& table, const SamplerJob& job, Shape shape,
              const Maxwellian& maxwellian, Particles& particles) {
  const Frame frame(maxwellian);
  Weighed block;
  std::array remainders{job.remainder, 1 - job.remainder};
  for (std::size_t done = 0; done < job.count; done += block_pairs) {
    const std::size_t count = HWY_MIN(block_pairs, job.count - done);
    const std::size_t half = (count + lanes - 1) / lanes * lanes;
    with_shape(shape, [&](auto k) {
      weigh<k>(table, job, frame, particles.dimensions(), done, count, half, block);
    });
    const std::size_t total = round_in_turn(block, half, remainders);
    if (total == 0) continue;
    const std::size_t size = particles.size();
    particles.resize(size + total);
    std::array{emit_block<4>, emit_block<5>, emit_block<6>}[particles.dimensions() - 1](block, 2 * half,
                                                                                        particles, size);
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
  const double zz = m[6] * (1 / std::sqrt(12.0));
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
  double norm = squared_length(modes, basis.size());
  for (int a = 0; a < particles.dimensions(); ++a) {
    double along = 0;
    for (int k = conserved_modes; k < conserved_modes + closure_modes; ++k) along += square(slopes[a][k]);
    norm += along * (1.0 / 12);
  }
  const double expected = proposals_per_norm * std::sqrt(norm) / density;
  if (!(expected < 0x1p31))
    throw std::length_error("a cell's source asks for more than 2^31 particles: raise particles.weight");
  std::size_t remaining = random.round(expected / 2);
  if (remaining == 0) return;

  SamplerJob job;
  const double scale = 1 / (density * expected);
  basis.to_monomials(modes, scale, job.coefficients.data());
  for (int a = 0; a < particles.dimensions(); ++a) job.slopes[a] = slope_polynomial(slopes[a], scale);
  job.inverse_kappa = static_cast<float>(1 / basis.kappa());
  for (; remaining > 0; remaining -= job.count) {
    job.axis = static_cast<int>(random.below(particles.dimensions()));
    const float tangent = 2 * random.offset() - 1;  // of half the angle
    job.cosine = (1 - tangent * tangent) / (1 + tangent * tangent);
    job.sine = 2 * tangent / (1 + tangent * tangent);
    job.phase = random.offset();
    job.remainder = random.offset();
    for (float& shift : job.shift) shift = random.offset();
    job.first = random.below(Proposals::size);
    job.count = std::min(remaining, Proposals::size / 2);
    HWY_DYNAMIC_DISPATCH(emit_run)(proposals_, job, basis.shape(), frame, particles);
  }
}

}  // namespace devia
#endif
