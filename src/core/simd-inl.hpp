// What the kernels share. Highway includes this file once for each instruction set, hence the odd guard.
#if defined(DEVIA_CORE_SIMD_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DEVIA_CORE_SIMD_INL
#undef DEVIA_CORE_SIMD_INL
#else
#define DEVIA_CORE_SIMD_INL
#endif

#include <hwy/contrib/math/math-inl.h>
#include <hwy/highway.h>

#include <array>

#include "devia/core/random.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

namespace hn = hwy::HWY_NAMESPACE;

constexpr hn::ScalableTag<float> df;
constexpr hn::RebindToUnsigned<hn::ScalableTag<float>> du;
constexpr hn::RebindToSigned<hn::ScalableTag<float>> di;
constexpr std::size_t lanes = hn::MaxLanes(df);

using Floats = hn::Vec<decltype(df)>;
using Bits = hn::Vec<decltype(du)>;
using Mask = hn::Mask<hn::ScalableTag<float>>;
using Floats3 = std::array<Floats, 3>;

HWY_INLINE Floats all(double value) { return hn::Set(df, static_cast<float>(value)); }
HWY_INLINE Floats all(float value) { return hn::Set(df, value); }
HWY_INLINE Floats load(const float* from) { return hn::LoadU(df, from); }
HWY_INLINE void store(Floats value, float* to) { hn::StoreU(value, df, to); }
HWY_INLINE float sum(Floats value) { return hn::GetLane(hn::SumOfLanes(df, value)); }
HWY_INLINE Floats dot(const Floats3& a, const Floats3& b) {
  return hn::MulAdd(a[0], b[0], hn::MulAdd(a[1], b[1], a[2] * b[2]));
}

/// The lanes of the vector at index i that lie before `end`.
HWY_INLINE Mask before(std::size_t end, std::size_t i) { return hn::FirstN(df, HWY_MIN(end - i, lanes)); }

/// Σ coefficients[k] x^k.
template <std::size_t N>
HWY_INLINE Floats polynomial(const std::array<float, N>& coefficients, Floats x) {
  Floats value = all(coefficients[N - 1]);
#pragma GCC unroll 8
  for (std::size_t k = N - 1; k > 0; --k) value = hn::MulAdd(value, x, all(coefficients[k - 1]));
  return value;
}

/// One xoshiro128++ generator in each lane, seeded from a cell's stream.
class RandomLanes {
 public:
  explicit RandomLanes(Random& random) {
    for (Bits& word : s_) word = scramble(hn::Set(du, random.bits()) + hn::Iota(du, 0));
  }

  HWY_INLINE Bits bits() {
    const Bits result = hn::RotateRight<25>(s_[0] + s_[3]) + s_[0];
    const Bits shifted = hn::ShiftLeft<9>(s_[1]);
    s_[2] = hn::Xor(s_[2], s_[0]);
    s_[3] = hn::Xor(s_[3], s_[1]);
    s_[1] = hn::Xor(s_[1], s_[2]);
    s_[0] = hn::Xor(s_[0], s_[3]);
    s_[2] = hn::Xor(s_[2], shifted);
    s_[3] = hn::RotateRight<21>(s_[3]);
    return result;
  }

  /// In (0, 1).
  HWY_INLINE Floats uniform() {
    const Floats whole = hn::ConvertTo(df, hn::BitCast(di, hn::ShiftRight<9>(bits())));
    return hn::MulAdd(whole, all(0x1p-23F), all(0x1p-24F));
  }

  /// The cosine and sine of a uniform angle.
  HWY_INLINE std::array<Floats, 2> direction() {
    const Bits word = bits();
    const Floats t = hn::ConvertTo(df, hn::BitCast(di, word)) * all(0x1p-31F);
    constexpr std::array<float, 4> sine_of_quarter_turns{1.5707910F, -0.6458928F, 0.0794343F, -0.0043331F};
    const Floats sine = t * polynomial(sine_of_quarter_turns, t * t);
    const Floats cosine = hn::Sqrt(hn::Max(hn::NegMulAdd(sine, sine, all(1.0F)), all(0.0F)));
    return {hn::Xor(cosine, hn::BitCast(df, hn::ShiftLeft<31>(word))), sine};
  }

  /// Two independent unit normals, by Box and Muller's method.
  HWY_INLINE std::array<Floats, 2> normals() {
    const Floats radius = hn::Sqrt(all(-2.0F) * hn::Log(df, uniform()));
    const auto [cosine, sine] = direction();
    return {radius * cosine, radius * sine};
  }

 private:
  /// MurmurHash3's finaliser.
  static HWY_INLINE Bits scramble(Bits x) {
    x = hn::Xor(x, hn::ShiftRight<16>(x)) * hn::Set(du, 0x85ebca6bU);
    x = hn::Xor(x, hn::ShiftRight<13>(x)) * hn::Set(du, 0xc2b2ae35U);
    return hn::Xor(x, hn::ShiftRight<16>(x));
  }

  std::array<Bits, 4> s_;
};

/// Stores the lanes that a mask selects side by side, and may write up to a vector past them.
class Packer {
 public:
  explicit HWY_INLINE Packer(Mask mask) : count_(hn::CountTrue(df, mask)), order_(order(mask)) {}

  std::size_t count() const { return count_; }
#if HWY_TARGET == HWY_AVX2
  // AVX2 has no compress instruction: look the permutation up once, for all streams.
  HWY_INLINE void operator()(Floats value, float* to) const {
    store(hn::TableLookupLanes(value, order_), to);
  }

 private:
  using Order = decltype(hn::IndicesFromVec(df, hn::Zero(di)));
  static constexpr std::array<std::uint32_t, 256> nibbles = [] {
    std::array<std::uint32_t, 256> table{};
    for (unsigned mask = 0; mask < 256; ++mask) {
      for (unsigned lane = 8; lane-- > 0;) {
        if ((mask >> lane & 1U) != 0) table[mask] = table[mask] << 4U | lane;
      }
    }
    return table;
  }();
  static HWY_INLINE Order order(Mask mask) {
    std::array<std::uint8_t, 8> bits;
    hn::StoreMaskBits(df, mask, bits.data());
    const Bits lane = hn::Set(du, nibbles[bits[0]]) >> hn::ShiftLeft<2>(hn::Iota(du, 0));
    return hn::IndicesFromVec(df, hn::And(lane, hn::Set(du, 7)));
  }
#else
  HWY_INLINE void operator()(Floats value, float* to) const { store(hn::Compress(value, order_), to); }

 private:
  using Order = Mask;
  static HWY_INLINE Order order(Mask mask) { return mask; }
#endif

  std::size_t count_;
  Order order_;
};

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
