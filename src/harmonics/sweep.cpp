#include "harmonics/sweep.hpp"

#include <algorithm>
#include <cmath>

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "harmonics/sweep.cpp"
#include <hwy/foreach_target.h>

#include "harmonics/frame-inl.hpp"
#include "harmonics/relaxation-inl.hpp"
#include "harmonics/sampling-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::harmonics::HWY_NAMESPACE {

/// A sweep's work on one vector of sites after another.
class Sweeper {
 public:
  Sweeper(const Sweep& sweep, Columns& columns)
      : samples_(sweep, columns),
        relaxation_(sweep, columns),
        frame_(sweep.basis.directions, columns),
        sweep_(sweep),
        basis_(sweep.basis),
        speeds_(basis_.speeds),
        directions_(basis_.directions),
        count_(speeds_.count),
        parity_(sweep.site == Site::corner ? 1 : 0),
        dimensions_(sweep.spectrum.grid().dimensions()),
        pitch_(columns.pitch()),
        maxwellian_(columns),
        isotropic_(columns),
        f_(columns.take(directions_.end(parity_) - directions_.begin(parity_))),
        source_(columns.take(directions_.end(parity_) - directions_.begin(parity_))),
        fluxes_(columns.take(6)),
        turned_f_(columns.take(2 * directions_.degree + 1)),
        turned_source_(columns.take(2 * directions_.degree + 1)) {}

  void run() {
    const Grid& grid = sweep_.spectrum.grid();
    const Brick sites = reach_of(grid, sweep_.site);
    for (int k = sites.begin[2]; k < sites.end[2]; ++k) {
      for (int j = sites.begin[1]; j < sites.end[1]; ++j) {
        for (int i = sites.begin[0]; i < sites.end[0]; i += samples_.stretch()) {
          const std::ptrdiff_t first = place_of(grid, {i, j, k});
          const int stretch = std::min(samples_.stretch(), sites.end[0] - i);
          take_samples(first, stretch);
          for (site_ = 0; site_ < stretch; site_ += lanes) {
            at_ = first + site_;
            left_ = stretch - site_;
            advance();
          }
        }
      }
    }
  }

 private:
  void advance() {
    read_modes();
    find_background();
    stream_and_push();
    relax();
    write_modes();
  }

  HWY_NOINLINE void take_samples(std::ptrdiff_t first, int stretch) { samples_.take(first, stretch); }

  HWY_INLINE Real here(int component) const { return load(sweep_.plasma[component] + at_); }
  HWY_INLINE Real* f_of(int mode) const { return f_ + (mode - directions_.begin(parity_)) * pitch_; }
  HWY_INLINE Real* source_of(int mode) const {
    return source_ + (mode - directions_.begin(parity_)) * pitch_;
  }

  HWY_NOINLINE void read_modes() {
    const std::size_t stride = sweep_.spectrum.grid().padded_size();
    const int count = count_;
    for (int mode = directions_.begin(parity_); mode < directions_.end(parity_); ++mode) {
      const double* from = sweep_.spectrum[basis_.component(mode)] + at_;
      Real* f = f_of(mode);
      Real* source = source_of(mode);
      for (int i = 0; i < count; ++i) {
        f[i] = load(from + i * stride);
        source[i] = each(0);
      }
    }
    for (int a = 0; a < 3; ++a) {
      field_[a] = a >= directions_.axes() ? each(0)
                  : parity_ == 1          ? load(sweep_.spectrum[basis_.field_component(a)] + at_)
                                          : here(plasma::field + a);
    }
  }

  /// At a centre, M changes its temperature during the step, and f − M takes up the difference.
  HWY_NOINLINE void find_background() {
    const int zero = directions_.mode(0, 0);
    const Maxwellian now(here(plasma::density), here(plasma::temperature));
    const Maxwellian before(here(plasma::density),
                            here(parity_ == 0 ? plasma::earlier_temperature : plasma::temperature));
    const Real per_dt = each(1 / sweep_.dt);
    const Real* deviation = parity_ == 1 ? samples_.of_mode(zero, site_) : f_of(zero);
    for (int i = 0; i < count_; ++i) {
      const double v = speeds_.v[i];
      Real m = now(v);
      Real over_t = m * now.coldness;
      Real over_t2 = over_t * now.coldness;
      if (parity_ == 0) {
        const Real earlier = before(v);
        source_of(zero)[i] = (earlier - m) * per_dt;
        m = each(0.5) * (m + earlier);
        over_t = each(0.5) * (over_t + earlier * before.coldness);
        over_t2 = each(0.5) * (over_t2 + earlier * before.coldness * before.coldness);
      }
      maxwellian_.value[i] = m;
      maxwellian_.slope[i] = each(-v) * over_t;
      maxwellian_.bend[i] = each(v * v) * over_t2 - over_t;
      isotropic_.value[i] = m + deviation[i];
      isotropic_.slope[i] = maxwellian_.slope[i] + times(speeds_.first[0][i], deviation + i);
      isotropic_.bend[i] = maxwellian_.bend[i] + times(speeds_.second[0][i], deviation + i);
    }
    const Real strength = hn::Sqrt(field_[0] * field_[0] + field_[1] * field_[1] + field_[2] * field_[2]);
    relaxation_.scatter_off(isotropic_.value, here(plasma::electrons), here(plasma::ions), strength);
  }

  /// S = −v·∇f + E·∇v f. Along each axis, a mode of degree l gives E (f' − l f/v) − v ∂f to the degree above,
  /// and E (f' + (l + 1) f/v) − v ∂f to that below. The push on the isotropic part is left to the constraint.
  HWY_NOINLINE void stream_and_push() {
    const int other = 1 - parity_;
    const int count = count_;
    const std::ptrdiff_t pitch = pitch_;
    for (int mode = directions_.begin(other); mode < directions_.end(other); ++mode) {
      const int l = directions_.modes[mode].degree;
      Real* sample = samples_.of_mode(mode, site_);
      if (l == 0) {
        const Real* maxwellian = samples_.of_maxwellian(site_);
        for (std::ptrdiff_t at = pitch; at <= dimensions_ * pitch; at += pitch) {
          for (int i = 0; i < count; ++i) sample[at + i] = sample[at + i] + maxwellian[at + i];
        }
      }
      for (int i = 0; i < count; ++i) {
        const Real over_v = l == 0 ? each(0) : sample[i] * each(speeds_.inverse[i]);
        const Real up = l == 0 ? each(0) : less(times(speeds_.first[other][i], sample + i), each(l), over_v);
        const Real down = hn::MulAdd(each(2 * l + 1), over_v, up);
        for (std::ptrdiff_t a = 0; a < directions_.axes(); ++a) {
          const Real streaming = a < dimensions_ ? each(speeds_.v[i]) * sample[(1 + a) * pitch + i] : each(0);
          fluxes_[2 * a * pitch + i] = hn::MulSub(field_[a], down, streaming);
          fluxes_[(2 * a + 1) * pitch + i] = hn::MulSub(field_[a], up, streaming);
        }
      }
      for (const Directions::Link& link : directions_.modes[mode].links) {
        const Real* flux = fluxes_ + (2 * link.axis + (link.rises ? 1 : 0)) * pitch;
        const Real factor = each(link.factor);
        Real* source = source_of(link.target);
        for (int i = 0; i < count; ++i) source[i] = hn::MulAdd(factor, flux[i], source[i]);
      }
    }
  }

  void relax() {
    const Real cyclotron =
        sweep_.magnetised
            ? frame_.aim({here(plasma::magnetic), here(plasma::magnetic + 1), here(plasma::magnetic + 2)})
            : each(0);
    for (int l = parity_; l <= directions_.degree; l += 2) {
      if (sweep_.magnetised && l > 0) {
        relax_about_b(l, cyclotron);
        continue;
      }
      prepare<Real>(l, each(0));
      for (int slot = 0; slot <= 2 * l; ++slot) {
        const int mode = directions_.mode(l, slot);
        if (mode == Directions::absent) continue;
        const Real field = advance<Real>(l, f_of(mode), source_of(mode));
        if (l == 1) field_[slot] = field;
      }
    }
  }

  /// With mirror symmetry B is along z, and only the orders with an even l − m are there.
  HWY_NOINLINE void relax_about_b(int l, Real cyclotron) {
    const int skip = directions_.symmetry == Symmetry::mirror ? 2 : 1;
    std::array<Real, 3> turned_field{each(0), each(0), each(0)};
    frame_.prepare(l);
    Mixture modes;
    for (int slot = 0; slot <= 2 * l; ++slot) {
      if (directions_.mode(l, slot) != Directions::absent) modes.slots[modes.count++] = slot;
    }
    Mixture turned;
    const int first = directions_.mode(l, 0);
    for (int m = l % skip; m <= l; m += skip) {
      const int place = turned.count;
      for (int slot = std::max(0, 2 * m - 1); slot <= 2 * m; ++slot) {
        for (int k = 0; k < modes.count; ++k) modes.shares[k] = frame_.share(modes.slots[k], slot);
        mix(modes, f_of(first), turned_f_ + turned.count * pitch_);
        mix(modes, source_of(first), turned_source_ + turned.count * pitch_);
        turned.slots[turned.count++] = slot;
      }
      if (m == 0) {
        prepare<Real>(l, each(0));
        turned_field[0] = advance<Real>(l, turned_f_, turned_source_);
      } else {
        prepare<Complex>(l, each(m) * cyclotron);
        const Complex field =
            advance<Complex>(l, turned_f_ + place * pitch_, turned_source_ + place * pitch_);
        turned_field[1] = field.re;
        turned_field[2] = field.im;
      }
    }
    for (int n = 0; n < modes.count; ++n) {
      for (int k = 0; k < turned.count; ++k) turned.shares[k] = frame_.share(modes.slots[n], turned.slots[k]);
      mix(turned, turned_f_, f_of(first + n));
      if (l > 1) continue;
      field_[n] = each(0);
      for (int k = 0; k < turned.count; ++k)
        field_[n] = hn::MulAdd(turned.shares[k], turned_field[turned.slots[k]], field_[n]);
    }
  }

  /// Columns side by side, their slots, and the share to take of each.
  struct Mixture {
    std::array<Real, Frame::most_slots> shares;
    std::array<int, Frame::most_slots> slots;
    int count = 0;
  };

  HWY_INLINE void mix(const Mixture& mixture, const Real* from, Real* to) const {
    constexpr int tile = Potential::tile;
    const std::ptrdiff_t pitch = pitch_;
    const int columns = mixture.count;
    for (int i = 0; i < count_; i += tile) {
      std::array<Real, tile> sums;
      for (Real& sum : sums) sum = each(0);
      for (int k = 0; k < columns; ++k) {
#pragma GCC unroll 4
        for (int n = 0; n < tile; ++n)
          sums[n] = hn::MulAdd(mixture.shares[k], from[k * pitch + i + n], sums[n]);
      }
#pragma GCC unroll 4
      for (int n = 0; n < tile; ++n) to[i + n] = sums[n];
    }
  }

  template <class Number>
  HWY_NOINLINE void prepare(int l, Real turn) {
    relaxation_.prepare<Number>(l, turn);
  }

  /// Returns E for the first degree.
  template <class Number>
  HWY_NOINLINE Number advance(int l, Real* f, const Real* source) {
    if (l == 1) return relaxation_.advance_without_current<Number>(f, source, isotropic_);
    if (l > 1) relaxation_.advance<Number>(f, source, isotropic_);
    if (l == 0) relaxation_.advance_isotropic(f, source, maxwellian_);
    return as<Number>(each(0));
  }

  HWY_INLINE Real moment(const std::vector<double>& weights, const Real* f) const {
    Real sum = each(0);
    for (int i = 0; i < count_; ++i) sum = hn::MulAdd(each(weights[i]), f[i], sum);
    return sum;
  }

  HWY_NOINLINE void write_modes() {
    const std::size_t stride = sweep_.spectrum.grid().padded_size();
    const int count = count_;
    const int left = left_;
    for (int mode = directions_.begin(parity_); mode < directions_.end(parity_); ++mode) {
      double* to = sweep_.spectrum[basis_.component(mode)] + at_;
      const Real* f = f_of(mode);
      for (int i = 0; i < count; ++i) store(f[i], to + i * stride, left);
    }
    for (int a = 0; parity_ == 1 && a < directions_.axes(); ++a) {
      store(field_[a], sweep_.spectrum[basis_.field_component(a)] + at_, left);
      store(moment(speeds_.weights[3], f_of(directions_.mode(1, a))) * each(std::numbers::inv_sqrt3 / 2),
            sweep_.plasma[plasma::heat_flux + a] + at_, left);
    }
    if (parity_ == 0) write_extent(f_of(directions_.mode(0, 0)));
  }

  /// A Maxwellian has ⟨1/v⟩ = √(2/πT) and ⟨v¹⁰⟩ = 10395 T⁵.
  HWY_INLINE void write_extent(const Real* deviation) const {
    const Real volume = inverse(here(plasma::density));
    const Real t = here(plasma::temperature);
    Real slow = each(0);
    Real fast = each(0);
    for (int i = 0; i < count_; ++i) {
      const double v = speeds_.v[i];
      slow = hn::MulAdd(each(speeds_.weights[0][i] * speeds_.inverse[i]), deviation[i], slow);
      fast = hn::MulAdd(each(speeds_.weights[3][i] * square(v * v * v) * v), deviation[i], fast);
    }
    store(inverse(hn::Sqrt(t)) + slow * volume * each(std::sqrt(std::numbers::pi / 2)),
          sweep_.plasma[plasma::slowness] + at_, left_);
    store((t * t) * (t * t) * t + fast * volume * each(1.0 / 10395), sweep_.plasma[plasma::tail] + at_,
          left_);
  }

  Samples samples_;
  Relaxation relaxation_;
  Frame frame_;
  std::array<Real, 3> field_{};
  const Sweep& sweep_;
  const Basis& basis_;
  const Speeds& speeds_;
  const Directions& directions_;
  int count_;
  int parity_;
  int dimensions_;
  std::ptrdiff_t pitch_;
  Isotropic maxwellian_;
  Isotropic isotropic_;  ///< all of that part of f
  Real* f_;
  Real* source_;
  Real* fluxes_;  ///< of one mode, downwards and upwards in degree, for each axis
  Real* turned_f_;
  Real* turned_source_;

  int site_ = 0;           ///< the vector's first, in the stretch
  int left_ = 0;           ///< of the stretch, from there
  std::ptrdiff_t at_ = 0;  ///< that site in a Field
};

void run_sweep(const Sweep& sweep, std::vector<double>& memory) {
  Columns counter(sweep.basis.speeds.count, nullptr);
  const Sweeper sizes(sweep, counter);
  memory.assign(counter.taken(), 0);
  Columns columns(sweep.basis.speeds.count, memory.data());
  Sweeper(sweep, columns).run();
}

void fill_maxwellians(const Speeds& speeds, const Field& plasma, Field& maxwellians) {
  const auto size = static_cast<std::ptrdiff_t>(plasma.grid().padded_size());
  for (std::ptrdiff_t at = 0; at < size; at += lanes) {
    const Maxwellian m(load(plasma[plasma::density] + at), load(plasma[plasma::temperature] + at));
    for (int i = 0; i < speeds.count; ++i) store(m(speeds.v[i]), maxwellians[i] + at, size - at);
  }
}

}  // namespace devia::harmonics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia::harmonics {

HWY_EXPORT(run_sweep);
HWY_EXPORT(fill_maxwellians);

void run(const Sweep& sweep, std::vector<double>& memory) { HWY_DYNAMIC_DISPATCH(run_sweep)(sweep, memory); }

void tabulate_maxwellians(const Speeds& speeds, const Field& plasma, Field& maxwellians) {
  HWY_DYNAMIC_DISPATCH(fill_maxwellians)(speeds, plasma, maxwellians);
}

}  // namespace devia::harmonics
#endif
