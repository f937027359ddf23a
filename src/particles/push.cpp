#include "devia/particles/push.hpp"

#include <algorithm>
#include <bit>
#include <functional>
#include <numeric>

#include "particles/departures.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "particles/push.cpp"
#include <hwy/foreach_target.h>

#include "particles/streams-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

/// The products of ξ_a − ½, in the order of a Multilinear.
template <int D>
HWY_INLINE std::array<Floats, 1U << D> products(const Streams<const float>& streams, std::size_t i) {
  std::array<Floats, 1U << D> product;
  product[0] = all(1.0F);
#pragma GCC unroll 3
  for (int a = 0; a < D; ++a) {
    const Floats offset = load(streams[3 + a] + i);
    const Floats centred = (a == 0 ? hn::Abs(offset) : offset) - all(0.5F);
    for (int k = 0; k < 1 << a; ++k) product[(1 << a) + k] = product[k] * centred;
  }
  return product;
}

/// Changes the first C components of the velocity. An impulse that is `Linear` has no products of offsets.
template <int D, int C, bool Linear>
void kick_in(Particles& particles, const Impulse& impulse) {
  std::array<std::array<Floats, 1U << D>, C> terms;
#pragma GCC unroll 24
  for (int k = 0; k < C << D; ++k) terms[k >> D][k % (1 << D)] = all(impulse[k >> D][k % (1 << D)]);
  const Streams<float> out(particles);
  const Streams<const float> in(particles);
  for (std::size_t i = 0, end = particles.size(); i < end; i += lanes) {
    const auto product = products<D>(in, i);
#pragma GCC unroll 3
    for (int a = 0; a < C; ++a) {
      Floats change = terms[a][0];
#pragma GCC unroll 8
      for (unsigned k = 1; k < 1U << D; ++k) {
        if (!Linear || std::has_single_bit(k)) change = hn::MulAdd(product[k], terms[a][k], change);
      }
      store(load(in[a] + i) + change, out[a] + i);
    }
  }
}

template <int D>
HWY_FLATTEN std::array<double, 8> sums_in(const Particles& particles) {
  constexpr std::size_t batch = 4096;  // float32 sums stay accurate over this many particles
  const Streams<const float> streams(particles);
  std::array<double, 8> totals{static_cast<double>(particles.size())};
  for (std::size_t first = 0; first < particles.size(); first += batch) {
    const std::size_t end = HWY_MIN(first + batch, particles.size());
    std::array<Floats, 1U << D> sums;
    for (Floats& value : sums) value = hn::Zero(df);
    for_each_vector(first, end, [&](std::size_t i, auto only) HWY_ATTR {
      const auto product = products<D>(streams, i);
#pragma GCC unroll 8
      for (int k = 1; k < 1 << D; ++k) sums[k] += only(product[k]);
    });
    add_sums(sums, totals.data());
  }
  return totals;
}

// The kernels of Leavers serve programs that were written against release 1.0. Migration uses departures.hpp.
// D is the number of axes, and S that of streams.

template <int D, int S>
HWY_NOINLINE void note_fliers(Mask flying, const std::array<Floats, S>& values,
                              const std::array<Floats, D>& shift, Leavers& leavers) {
  std::array<std::array<float, lanes>, S + D> lane_values;
  const Packer packer(flying);
  for (int s = 0; s < S + D; ++s) packer(s < S ? values[s] : shift[s - S], lane_values[s].data());
  for (std::size_t lane = 0; lane < packer.count(); ++lane) {
    Leavers::Flier& flier = leavers.fliers.emplace_back();
    for (int s = 0; s < S; ++s) flier.values[s] = lane_values[s][lane];
    for (int a = 0; a < D; ++a) flier.shift[a] = lane_values[S + a][lane];
  }
}

template <int D, int S>
std::size_t drift_in(Particles& particles, std::size_t first, std::size_t kept, const Vec3& cells_per_speed,
                     const std::array<bool, 3>& open, Leavers& leavers) {
  const Streams<float> streams(particles);
  const std::size_t end = HWY_MIN(first + Leavers::most, particles.size());
  std::array<Floats, D> reach;
  std::array<Floats, D> counts;
  for (int a = 0; a < D; ++a) {
    reach[a] = all(cells_per_speed[a]);
    counts[a] = all(open[a] ? 1.0F : 0.0F);
  }
  std::size_t left = 0;
  leavers.fliers.clear();
  for (std::size_t i = first; i < end; i += lanes) {
    std::array<Floats, S> values;
    std::array<Floats, D> shift;
#pragma GCC unroll 8
    for (int s = 0; s < S; ++s) values[s] = load(streams[s] + i);
    Floats direction = hn::Zero(df);
    Mask near = before(end, i);
    Mask stays = near;
#pragma GCC unroll 3
    for (int a = D - 1; a >= 0; --a) {
      const Floats position = hn::MulAdd(values[a], reach[a], hn::Abs(values[3 + a]));
      const Floats whole = hn::Floor(position);
      values[3 + a] = hn::CopySign(hn::Min(position - whole, all(1 - 0x1p-24F)), values[3 + a]);
      shift[a] = whole * counts[a];
      direction = hn::MulAdd(direction, all(3.0F), shift[a] + all(1.0F));
      near = hn::And(near, hn::Abs(shift[a]) < all(1.5F));
      stays = hn::And(stays, shift[a] == hn::Zero(df));
    }
    const Mask flying = hn::AndNot(near, before(end, i));
    if (HWY_UNLIKELY(!hn::AllFalse(df, flying)))
      note_fliers<D, S>(flying, std::array(values), std::array(shift), leavers);
    const Packer staying(stays);
    const Packer leaving(hn::AndNot(stays, near));
#pragma GCC unroll 8
    for (int s = 0; s < S; ++s) {
      staying(values[s], streams[s] + kept);
      leaving(values[s], &leavers.streams[s][left]);
    }
    leaving(direction, &leavers.direction[left]);
    kept += staying.count();
    left += leaving.count();
  }
  store(all(-1.0F), &leavers.direction[left]);  // no direction
  leavers.count = left;
  return kept;
}

void kick_any(Particles& particles, const Impulse& impulse) {
  const int last = particles.dimensions() - 1;
  const auto is_linear = [](const Multilinear& f) {
    return f[3] == 0 && f[5] == 0 && f[6] == 0 && f[7] == 0;
  };
  if (last == 2) {
    (std::ranges::all_of(impulse, is_linear) ? kick_in<3, 3, true> : kick_in<3, 3, false>)(particles,
                                                                                           impulse);
  } else if (std::all_of(impulse.begin() + 1 + last, impulse.end(),
                         [](const Multilinear& f) { return f == Multilinear{}; })) {
    std::array{kick_in<1, 1, true>, kick_in<2, 2, false>}[last](particles, impulse);
  } else {
    std::array{kick_in<1, 3, true>, kick_in<2, 3, false>}[last](particles, impulse);
  }
}

std::array<double, 8> sums_any(const Particles& particles) {
  return std::array{sums_in<1>, sums_in<2>, sums_in<3>}[particles.dimensions() - 1](particles);
}

std::size_t drift_any(Particles& particles, std::size_t first, std::size_t kept, const Vec3& cells_per_speed,
                      const std::array<bool, 3>& open, Leavers& leavers) {
  constexpr std::array kernels{drift_in<1, 4>, drift_in<2, 5>, drift_in<3, 6>,
                               drift_in<1, 6>, drift_in<2, 7>, drift_in<3, 8>};
  return kernels[particles.dimensions() - 1 + (particles.are_markers() ? 3 : 0)](
      particles, first, kept, cells_per_speed, open, leavers);
}

std::uint32_t find_directions(const Leavers& leavers) {
  Bits taken = hn::Zero(du);
  for (std::size_t i = 0; i < leavers.count; i += lanes) {
    const Mask mask = before(leavers.count, i);
    const auto direction =
        hn::BitCast(du, hn::ConvertTo(di, hn::IfThenElseZero(mask, load(&leavers.direction[i]))));
    taken = hn::Or(taken, hn::IfThenElseZero(hn::RebindMask(du, mask), hn::Set(du, 1) << direction));
  }
  std::array<std::uint32_t, lanes> words;
  hn::StoreU(taken, du, words.data());
  return std::reduce(words.begin(), words.end(), 0U, std::bit_or());
}

HWY_INLINE Mask towards(const Leavers& leavers, std::size_t i, int direction) {
  return load(&leavers.direction[i]) == all(static_cast<float>(direction));
}

std::size_t count_direction(const Leavers& leavers, int direction) {
  std::size_t count = 0;
  for (std::size_t i = 0; i < leavers.count; i += lanes)
    count += hn::CountTrue(df, towards(leavers, i, direction));
  return count;
}

void pack_direction(const Leavers& leavers, int direction, int streams, float* to) {
  const std::size_t end = leavers.count;
  for (int s = 0; s < streams; ++s) {
    for (std::size_t i = 0; i < end; i += lanes) {
      const Packer packer(towards(leavers, i, direction));
      packer(load(&leavers.streams[s][i]), to);
      to += packer.count();
    }
  }
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {

HWY_EXPORT(kick_any);
HWY_EXPORT(sums_any);
HWY_EXPORT(drift_any);
HWY_EXPORT(find_directions);
HWY_EXPORT(count_direction);
HWY_EXPORT(pack_direction);

void kick(Particles& particles, const Impulse& impulse) {
  if (!particles.empty()) HWY_DYNAMIC_DISPATCH(kick_any)(particles, impulse);
}

std::array<double, 8> multilinear_sums(const Particles& particles) {
  return HWY_DYNAMIC_DISPATCH(sums_any)(particles);
}

std::size_t drift(Particles& particles, std::size_t first, std::size_t kept, const Vec3& cells_per_speed,
                  const std::array<bool, 3>& open, Leavers& leavers) {
  return HWY_DYNAMIC_DISPATCH(drift_any)(particles, first, kept, cells_per_speed, open, leavers);
}

std::uint32_t directions_of(const Leavers& leavers) { return HWY_DYNAMIC_DISPATCH(find_directions)(leavers); }

std::size_t count_towards(const Leavers& leavers, int direction) {
  return HWY_DYNAMIC_DISPATCH(count_direction)(leavers, direction);
}

void pack_towards(const Leavers& leavers, int direction, int streams, float* to) {
  HWY_DYNAMIC_DISPATCH(pack_direction)(leavers, direction, streams, to);
}

void append_streams(const float* from, std::size_t count, Particles& particles) {
  append_spaced(from, count, count, particles);
}

}  // namespace devia
#endif
