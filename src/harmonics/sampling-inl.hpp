// The degrees of the other parity, and their gradients, at the sites of a sweep.
#if defined(DEVIA_HARMONICS_SAMPLING_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef DEVIA_HARMONICS_SAMPLING_INL
#undef DEVIA_HARMONICS_SAMPLING_INL
#else
#define DEVIA_HARMONICS_SAMPLING_INL
#endif

#include "harmonics/columns-inl.hpp"
#include "harmonics/sweep.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::harmonics::HWY_NAMESPACE {

/// For a stretch of sites along x. A sample is a column of values, and then one for each axis's derivative.
/// The last source is the Maxwellian, which only corners need.
class Samples {
 public:
  Samples(const Sweep& sweep, Columns& columns)
      : sweep_(sweep),
        grid_(sweep.spectrum.grid()),
        parity_(sweep.site == Site::corner ? 0 : 1),
        sources_(sweep.basis.directions.end(parity_) - sweep.basis.directions.begin(parity_)),
        pitch_(columns.pitch()),
        sample_size_((1 + grid_.dimensions()) * pitch_),
        block_size_((sources_ + 1) * sample_size_),
        samples_(columns.take(block_size_ / pitch_ * stretch() / lanes)) {}

  /// The most sites. A longer stretch reads each row of a Field in fewer pieces.
  int stretch() const { return grid_.dimensions() == 1 ? 32 : longest; }

  HWY_INLINE void take(std::ptrdiff_t at, int sites) {
    const Basis& basis = sweep_.basis;
    for (int source = 0; source < sources_ + (parity_ == 0 ? 1 : 0); ++source) {
      const int mode = basis.directions.begin(parity_) + source;
      const double* from =
          (source < sources_ ? sweep_.spectrum[basis.component(mode)] : sweep_.maxwellians[0]) + at;
      Real* to = samples_ + source * sample_size_;
      if (grid_.dimensions() == 1) sample<1>(from, sites, to);
      if (grid_.dimensions() == 2) sample<2>(from, sites, to);
      if (grid_.dimensions() == 3) sample<3>(from, sites, to);
    }
  }

  /// For the vector of sites from `site` on.
  HWY_INLINE Real* of_mode(int mode, int site) const {
    return of_source(mode - sweep_.basis.directions.begin(parity_), site);
  }
  HWY_INLINE const Real* of_maxwellian(int site) const { return of_source(sources_, site); }

 private:
  static constexpr int longest = 72;
  using Four = std::array<Real, 4>;

  /// A stencil's weights for the inner and the outer pair.
  struct Pairs {
    Real inner;
    Real outer;

    HWY_INLINE Real sum(const Four& f) const { return hn::MulAdd(inner, f[1] + f[2], outer * (f[0] + f[3])); }
    HWY_INLINE Real difference(const Four& f) const {
      return hn::MulAdd(inner, f[2] - f[1], outer * (f[3] - f[0]));
    }
  };

  static HWY_INLINE Four four(const double* f, std::ptrdiff_t stride) {
    return {load(f), load(f + stride), load(f + 2 * stride), load(f + 3 * stride)};
  }

  HWY_INLINE Real* of_source(int source, int site) const {
    return samples_ + site / lanes * block_size_ + source * sample_size_;
  }

  /// First across the rows, and then along x.
  template <int Dimensions>
  HWY_INLINE void sample(const double* from, int sites, Real* to) {
    const Stencil::Weights means = sweep_.stencil.mean();
    const Stencil::Weights changes = sweep_.stencil.change();
    const Pairs mean{each(means[2]), each(means[3])};
    std::array<Pairs, Dimensions> slope;
    for (int a = 0; a < Dimensions; ++a) {
      slope[a] = {each(changes[2] / grid_.box().spacing(a)), each(changes[3] / grid_.box().spacing(a))};
      from += Stencil::first_towards(sweep_.site) * grid_.stride(a);
    }
    const std::ptrdiff_t y = grid_.stride(1);
    const std::ptrdiff_t z = grid_.stride(2);
    const std::ptrdiff_t pitch = pitch_;
    const std::ptrdiff_t block_size = block_size_;
    const int speeds = sweep_.basis.speeds.count;
    const std::size_t component_size = grid_.padded_size();
    for (int i = 0; i < speeds; ++i, from += component_size) {
      for (int x = 0; Dimensions > 1 && x < sites + 3; x += lanes) {
        Four rows;
        if constexpr (Dimensions == 3) {
          Four rises;
#pragma GCC unroll 4
          for (int j = 0; j < 4; ++j) {
            const Four f = four(from + x + j * y, z);
            rows[j] = mean.sum(f);
            rises[j] = slope[2].difference(f);
          }
          hn::StoreU(mean.sum(rises), dd, &line_[2][x]);
        } else {
          rows = four(from + x, y);
        }
        hn::StoreU(mean.sum(rows), dd, &line_[0][x]);
        hn::StoreU(slope[Dimensions > 1 ? 1 : 0].difference(rows), dd, &line_[1][x]);
      }
      Real* out = to + i;
      for (int x = 0; x < sites; x += lanes, out += block_size) {
        const Four f = four(Dimensions == 1 ? from + x : &line_[0][x], 1);
        out[0] = mean.sum(f);
        out[pitch] = slope[0].difference(f);
#pragma GCC unroll 4
        for (int a = 1; a < Dimensions; ++a) out[(1 + a) * pitch] = mean.sum(four(&line_[a][x], 1));
      }
    }
  }

  alignas(64) std::array<std::array<double, longest + 16>, 3> line_{};
  const Sweep& sweep_;
  const Grid& grid_;
  int parity_;  ///< of the sources
  int sources_;
  std::ptrdiff_t pitch_;
  std::ptrdiff_t sample_size_;
  std::ptrdiff_t block_size_;
  Real* samples_;
};

}  // namespace devia::harmonics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
