#include "particles/deposit.hpp"

#include <algorithm>

#include "core/magnitude.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "particles/deposit.cpp"
#include <hwy/foreach_target.h>

#include "particles/streams-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

template <int D>
HWY_FLATTEN Deposit deposit_in(const Particles& particles) {
  constexpr std::size_t batch = 4096;  // float32 sums stay accurate over this many particles
  constexpr int corners = 1 << D;
  const Streams<const float> streams(particles);
  const std::size_t size = particles.size();
  // About one of the particles, the sums lose nothing to a large drift.
  const std::array<float, 3> origin{streams[0][0], streams[1][0], streams[2][0]};
  float spread = 0;
  for (int a = 0; a < 3; ++a)
    spread = std::max({spread, std::abs(streams[a][size > 1 ? 1 : 0] - origin[a]),
                       std::abs(streams[a][size > 2 ? 2 : 0] - origin[a])});
  const double unit = magnitude_of(spread);
  const Floats slowness = all(1 / unit);

  std::array<double, corners + 3> totals{};  // c², the products but the first, and c
  for (std::size_t first = 0; first < size; first += batch) {
    std::array<Floats, corners + 3> sums;
    for (Floats& value : sums) value = hn::Zero(df);
    for_each_vector(first, HWY_MIN(first + batch, size), [&](std::size_t i, auto only) HWY_ATTR {
      Floats3 c;
#pragma GCC unroll 3
      for (int a = 0; a < 3; ++a) {
        c[a] = only(hn::MulAdd(load(streams[a] + i), slowness, all(-origin[a]) * slowness));
        sums[corners + a] += c[a];
      }
      sums[0] += dot(c, c);
      std::array<Floats, corners> product;
#pragma GCC unroll 3
      for (int a = 0; a < D; ++a) {
        const Floats centred = product[1 << a] = only(load(streams[3 + a] + i) - all(0.5F));
        sums[1 << a] += centred;
#pragma GCC unroll 3
        for (int k = 1; k < 1 << a; ++k) {
          product[(1 << a) + k] = product[k] * centred;
          sums[(1 << a) + k] = hn::MulAdd(product[k], centred, sums[(1 << a) + k]);
        }
      }
    });
    add_sums(sums, totals.data());
  }

  const auto count = static_cast<double>(size);
  Deposit deposit{{count}, {count, 0, 0, 0, unit * unit * totals[0] / 2}};
  for (int k = 1; k < corners; ++k) deposit.products[k] = totals[k];
  for (int a = 0; a < 3; ++a) {
    deposit.conserved[1 + a] = count * origin[a] + unit * totals[corners + a];
    deposit.conserved[4] += origin[a] * (count / 2 * origin[a] + unit * totals[corners + a]);
  }
  return deposit;
}

Deposit deposit_any(const Particles& particles) {
  const int dimensions = particles.dimensions();
  return dimensions == 3   ? deposit_in<3>(particles)
         : dimensions == 2 ? deposit_in<2>(particles)
                           : deposit_in<1>(particles);
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {

HWY_EXPORT(deposit_any);

Deposit deposit_of(const Particles& particles) {
  return particles.empty() ? Deposit{} : HWY_DYNAMIC_DISPATCH(deposit_any)(particles);
}

}  // namespace devia
#endif
