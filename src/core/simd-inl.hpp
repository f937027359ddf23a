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
HWY_INLINE Floats all(Floats value) { return value; }
HWY_INLINE Floats load(const float* from) { return hn::LoadU(df, from); }
HWY_INLINE void store(Floats value, float* to) { hn::StoreU(value, df, to); }
HWY_INLINE float sum(Floats value) { return hn::GetLane(hn::SumOfLanes(df, value)); }
/// Adds the sum of each vector's lanes to its total. Four at a time take a third of the shuffles.
template <std::size_t N>
HWY_INLINE void add_sums(const std::array<Floats, N>& vectors, double* totals) {
#if HWY_TARGET == HWY_SCALAR
  for (std::size_t k = 0; k < N; ++k) totals[k] += sum(vectors[k]);
#else
  const auto merge = [](Floats a, Floats b)
                         HWY_ATTR { return hn::InterleaveLower(df, a, b) + hn::InterleaveUpper(df, a, b); };
  const hn::Full128<float> four;
  std::array<float, N + 3> sums;
#pragma GCC unroll 8
  for (std::size_t k = 0; k < N; k += 4) {
    const auto at = [&](std::size_t j) HWY_ATTR { return vectors[HWY_MIN(k + j, N - 1)]; };
    std::array<float, lanes> blocks;
    store(merge(merge(at(0), at(2)), merge(at(1), at(3))), blocks.data());
    auto total = hn::LoadU(four, blocks.data());
    for (std::size_t block = 4; block < lanes; block += 4) total += hn::LoadU(four, &blocks[block]);
    hn::StoreU(total, four, &sums[k]);
  }
  for (std::size_t k = 0; k < N; ++k) totals[k] += sums[k];
#endif
}
HWY_INLINE Floats dot(const Floats3& a, const Floats3& b) {
  return hn::MulAdd(a[0], b[0], hn::MulAdd(a[1], b[1], a[2] * b[2]));
}

/// The lanes of the vector at index i that lie before `end`.
HWY_INLINE Mask before(std::size_t end, std::size_t i) { return hn::FirstN(df, HWY_MIN(end - i, lanes)); }

/// Calls visit(i, only) for each vector from `first` on. only(x) is x, with 0 in the lanes from `end` on,
/// which costs nothing but in the last vector.
template <class Visit>
HWY_INLINE void for_each_vector(std::size_t first, std::size_t end, Visit visit) {
  for (; first + lanes <= end; first += lanes) visit(first, [](Floats x) HWY_ATTR { return x; });
  if (first < end)
    visit(first, [mask = before(end, first)](Floats x) HWY_ATTR { return hn::IfThenElseZero(mask, x); });
}

/// Σ coefficients[k] x^k.
template <std::size_t N, class Coefficient = float>
HWY_INLINE Floats polynomial(const std::array<Coefficient, N>& coefficients, Floats x) {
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
  HWY_INLINE void operator()(Floats value, float* to) const { store(pack(value), to); }
#if HWY_TARGET == HWY_AVX2
  // AVX2 has no compress instruction: look the permutation up once, for all streams.
  HWY_INLINE Floats pack(Floats value) const { return hn::TableLookupLanes(value, order_); }

 private:
  using Order = decltype(hn::IndicesFromVec(df, hn::Zero(di)));
  // In bytes, so that it stays in the first cache.
  alignas(64) static constexpr std::array<std::array<std::uint8_t, 8>, 256> orders = [] {
    std::array<std::array<std::uint8_t, 8>, 256> table{};
    for (unsigned mask = 0; mask < 256; ++mask) {
      for (int lane = 0, packed = 0; lane < 8; ++lane) {
        if ((mask >> lane & 1U) != 0) table[mask][packed++] = static_cast<std::uint8_t>(lane);
      }
    }
    return table;
  }();
  static HWY_INLINE Order order(Mask mask) {
    std::array<std::uint8_t, 8> bits;
    hn::StoreMaskBits(df, mask, bits.data());
    return hn::IndicesFromVec(
        df, hn::PromoteTo(di, hn::LoadU(hn::Rebind<std::uint8_t, decltype(di)>(), orders[bits[0]].data())));
  }
#else
  HWY_INLINE Floats pack(Floats value) const { return hn::Compress(value, order_); }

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
