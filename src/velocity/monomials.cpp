#include "velocity/monomials.hpp"

#include <algorithm>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "velocity/monomials.cpp"
#include <hwy/foreach_target.h>

#include "velocity/monomials-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

/// Adds harmonic × radial over a block to `sums`, for `Tile` harmonics from `h` on: as many as fit in
/// registers.
template <int Tile, class Block>
HWY_INLINE void accumulate(const Block* block, std::size_t vectors, int h, Floats* sums) {
  constexpr int radials = Block::radials;
  std::array<Floats, std::size_t{Tile} * radials> tile;
#pragma GCC unroll 16
  for (int k = 0; k < Tile * radials; ++k) tile[k] = sums[h * radials + k];
  for (std::size_t v = 0; v < vectors; ++v) {
#pragma GCC unroll 16
    for (int k = 0; k < Tile * radials; ++k) {
      tile[k] = hn::MulAdd(block[v].harmonic[h + k / radials], block[v].radial[k % radials], tile[k]);
    }
  }
#pragma GCC unroll 16
  for (int k = 0; k < Tile * radials; ++k) sums[h * radials + k] = tile[k];
}

template <std::size_t K>
HWY_FLATTEN void sum_shape(const Basis& basis, const Particles& particles, const Maxwellian& maxwellian,
                           double cut, Modes& totals) {
  using Block = Monomials<K>;
  constexpr int size = shapes[K].size();
  constexpr int tile = Block::harmonics % 2 == 0 ? 2 : 3;
  constexpr std::size_t block_vectors = HWY_MIN(32, HWY_MAX(4, 12288 / sizeof(Block)));  // stays in L1
  constexpr std::size_t batch = 8192;  // float32 sums stay accurate over this many particles
  const Streams<const float> streams(particles);
  const Frame frame(maxwellian);
  const Floats inverse_kappa = all(1 / basis.kappa());
  const Floats limit = all(cut * cut);
  alignas(Block) std::array<std::byte, block_vectors * sizeof(Block)> storage;
  struct Start {
    Floats3 c;
    Floats c2, y, sign;
  };
  std::array<Start, block_vectors> starts;
  std::fill_n(totals.begin(), size, 0.0);
  for (std::size_t i = 0; i < particles.size();) {
    const std::size_t end = HWY_MIN(i + batch, particles.size());
    std::array<Floats, size> sums;
    for (Floats& value : sums) value = hn::Zero(df);
    while (i < end) {
      auto* block = reinterpret_cast<Block*>(storage.data());
      std::size_t vectors = 0;
      const std::size_t last = HWY_MIN(i + block_vectors * lanes, end);
      for_each_vector(i, last, [&](std::size_t at, auto only) HWY_ATTR {
        const Floats3 c = frame.peculiar(streams.velocity(at), only);
        const Floats c2 = dot(c, c);
        Start& start = starts[vectors++];
        for (int a = 0; a < 3; ++a) start.c[a] = c[a];
        start.c2 = c2;
        start.y = taming(c2, inverse_kappa);
        start.sign = only(hn::IfThenElseZero(c2 < limit, streams.sign(at)));
      });
      i = last;
      for (std::size_t v = 0; v < vectors; ++v)
        new (block + v) Block(starts[v].c, starts[v].c2, starts[v].y, starts[v].sign);
      for (int h = 0; h < Block::harmonics; h += tile) accumulate<tile>(block, vectors, h, sums.data());
    }
    add_sums(sums, totals.data());
  }
}

template <std::size_t K>
void multiply_shape(const SmallMatrix* matrices, const double* from, double* to) {
  constexpr int radial = shapes[K].radial;
  constexpr hn::CappedTag<double, 4> dd;
  constexpr int width = hn::MaxLanes(dd);
  for (int l = 0; l <= shapes[K].max_l; ++l) {
    for (int h = l * l; h < (l + 1) * (l + 1); ++h) {
#pragma GCC unroll 5
      for (int i = 0; i < radial; i += width) {
        // The last vector overlaps the one before it, or runs on into the next harmonic.
        const int first = HWY_MAX(0, HWY_MIN(i, radial - width));
        auto total = hn::Zero(dd);
#pragma GCC unroll 5
        for (int j = 0; j < radial; ++j)
          total = hn::MulAdd(hn::LoadU(dd, &matrices[l][j][first]), hn::Set(dd, from[h * radial + j]), total);
        hn::StoreU(total, dd, to + h * radial + first);
      }
    }
  }
}

void multiply_any_shape(Shape shape, const SmallMatrix* matrices, const Modes& from, Modes& to) {
  with_shape(shape, [&](auto k) { multiply_shape<k>(matrices, from.data(), to.data()); });
}

void sum_any_shape(const Basis& basis, const Particles& particles, const Maxwellian& frame, double cut,
                   Modes& sums) {
  with_shape(basis.shape(), [&](auto k) { sum_shape<k>(basis, particles, frame, cut, sums); });
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {

HWY_EXPORT(sum_any_shape);
HWY_EXPORT(multiply_any_shape);

void multiply_by_degree(Shape shape, const SmallMatrix* matrices, const Modes& from, Modes& to) {
  HWY_DYNAMIC_DISPATCH(multiply_any_shape)(shape, matrices, from, to);
}

void sum_monomials(const Basis& basis, const Particles& particles, const Maxwellian& frame, double cut,
                   Modes& sums) {
  HWY_DYNAMIC_DISPATCH(sum_any_shape)(basis, particles, frame, cut, sums);
}

}  // namespace devia
#endif
