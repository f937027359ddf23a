// Q(f_d, f_d) from the coefficients that self_collisions.cpp finds.
#include "devia/collisions/self_collisions.hpp"
#include "velocity/monomials.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "collisions/self_collisions_rate.cpp"
#include <hwy/foreach_target.h>

#include "core/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

/// The lanes are the radial functions of the result.
template <std::size_t K>
HWY_FLATTEN void couple_shape(const std::vector<SelfCollisions::Coupling>& couplings, const Modes& moments,
                              Modes& result) {
  constexpr int size = shapes[K].radial;
  constexpr hn::CappedTag<float, SelfCollisions::pitch> d;
  constexpr int width = hn::MaxLanes(d);
  std::array<float, shapes[K].size()> in;
  std::copy_n(moments.begin(), in.size(), in.begin());
  for (int n = 0; n < size; n += width) {
    std::array<hn::Vec<decltype(d)>, shapes[K].harmonics()> out;
    out.fill(hn::Zero(d));
    for (const SelfCollisions::Coupling& coupling : couplings) {
      const float* const radial = coupling.radial.data() + n;
      for (auto triad = coupling.triads.begin(); triad != coupling.triads.end();) {
        const int first = triad->first;
        std::array<hn::Vec<decltype(d)>, size> matrix;  // for one first harmonic
#pragma GCC unroll 25
        for (int k = 0; k < size * size; ++k) {
          matrix[k % size] = hn::MulAdd(hn::Set(d, in[first * size + k / size]),
                                        hn::LoadU(d, radial + k * SelfCollisions::pitch),
                                        k < size ? hn::Zero(d) : matrix[k % size]);
        }
        for (; triad != coupling.triads.end() && triad->first == first; ++triad) {
          auto sum = hn::Zero(d);
#pragma GCC unroll 5
          for (int j = 0; j < size; ++j)
            sum = hn::MulAdd(matrix[j], hn::Set(d, in[triad->second * size + j]), sum);
          out[triad->result] = hn::MulAdd(hn::Set(d, triad->mean), sum, out[triad->result]);
        }
      }
    }
    for (int h = 0; h < shapes[K].harmonics(); ++h) {
      std::array<float, width> values;
      hn::StoreU(out[h], d, values.data());
      std::copy_n(values.begin(), HWY_MIN(width, size - n), &result[h * size + n]);
    }
  }
}

void couple_any_shape(Shape shape, const std::vector<SelfCollisions::Coupling>& couplings,
                      const Modes& moments, Modes& result) {
  with_shape(shape, [&](auto k) { couple_shape<k>(couplings, moments, result); });
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {

HWY_EXPORT(couple_any_shape);

void SelfCollisions::rate(const Modes& moments, Modes& result) const {
  HWY_DYNAMIC_DISPATCH(couple_any_shape)(shape_, couplings_, moments, result);
}

}  // namespace devia
#endif
