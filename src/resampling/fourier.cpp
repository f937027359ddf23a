#include "devia/resampling/fourier.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>
#include <string>

#include "resampling/fourier_series.hpp"

namespace devia {
namespace {

using Complex = FourierSeries::Complex;
using std::numbers::pi;

constexpr int most_modes = 256;

/// A node of the velocity grid, with ten bits for each axis.
constexpr unsigned axis_bits = 10;
constexpr std::uint32_t along(std::uint32_t node, unsigned axis) {
  return node >> (axis_bits * axis) & ((1U << axis_bits) - 1);
}

/// The nodes of a cube along a Hilbert curve. Each level is eight turned copies of the last.
std::vector<std::uint32_t> hilbert_curve(std::uint32_t nodes) {
  struct Octant {
    std::array<std::uint32_t, 3> corner;
    std::array<unsigned, 3> source;  // the axis of the last level that each axis takes
    std::array<bool, 3> mirrored;
  };
  constexpr std::array<Octant, 8> octants{{{{0, 0, 0}, {2, 0, 1}, {false, false, false}},
                                           {{1, 0, 0}, {1, 2, 0}, {false, false, false}},
                                           {{1, 1, 0}, {1, 2, 0}, {false, false, false}},
                                           {{0, 1, 0}, {0, 1, 2}, {true, true, false}},
                                           {{0, 1, 1}, {0, 1, 2}, {true, true, false}},
                                           {{1, 1, 1}, {1, 2, 0}, {false, true, true}},
                                           {{1, 0, 1}, {1, 2, 0}, {false, true, true}},
                                           {{0, 0, 1}, {2, 0, 1}, {true, false, true}}}};
  std::vector<std::uint32_t> curve{0};
  for (std::uint32_t side = 1; side < nodes; side *= 2) {
    std::vector<std::uint32_t> longer;
    longer.reserve(8 * curve.size());
    for (const Octant& octant : octants) {
      for (const std::uint32_t node : curve) {
        std::uint32_t moved = 0;
        bool inside = true;
        for (unsigned a = 0; a < 3; ++a) {
          const std::uint32_t from = along(node, octant.source[a]);
          const std::uint32_t to = side * octant.corner[a] + (octant.mirrored[a] ? side - 1 - from : from);
          inside = inside && to < nodes;
          moved |= to << (axis_bits * a);
        }
        if (inside) longer.push_back(moved);
      }
    }
    curve = std::move(longer);
  }
  return curve;
}

/// The mass of a series around each node, such that spreading it evenly over the node's cube gives back
/// each mode. Two planes go through each complex transform, as its real and imaginary parts.
class NodeMasses {
 public:
  explicit NodeMasses(const FourierSeries& series)
      : nodes_(series.nodes()),
        highest_(series.highest_mode()),
        width_(2 * highest_ + 1),
        volume_(fftw_array<Complex>(nodes_ / 2 * width_ * width_)),
        plane_(fftw_array<Complex>(nodes_ * width_)),
        turned_(fftw_array<Complex>(nodes_ * pitch())),
        along_z_(
            plan_columns(volume_.get(), series.nodes() / 2, width_ * width_, width_ * width_, FFTW_BACKWARD)),
        along_y_(plan_columns(plane_.get(), series.nodes(), width_, width_, FFTW_BACKWARD)),
        along_x_(plan_columns(turned_.get(), series.nodes(), nodes_, pitch(), FFTW_BACKWARD)),
        masses_(nodes_ * nodes_ * nodes_) {}

  void evaluate(const FourierSeries& series, const VelocityGrid& grid, double gain) {
    load(series, grid, gain);
    fftw_execute(along_z_.get());
    for (std::size_t pair = 0; pair < nodes_ / 2; ++pair) transform_pair(pair);
  }

  double operator[](std::uint32_t node) const {
    return masses_[(along(node, 2) * nodes_ + along(node, 0)) * nodes_ + along(node, 1)];
  }

 private:
  /// Rows a power of two apart would compete for the same lines of the cache.
  std::size_t pitch() const { return nodes_ + 4; }

  static std::size_t wrapped(int mode, std::size_t period) { return mode < 0 ? mode + period : mode; }

  /// Undoes the sinc by which an even spread damps each mode. An axis without width keeps only its mean.
  std::vector<double> sharpening(double spacing) const {
    std::vector<double> factors;
    for (int mode = -highest_; mode <= highest_; ++mode) {
      const double angle = pi * mode / static_cast<double>(nodes_);
      const double factor = spacing > 0 && mode != 0 ? angle / std::sin(angle) : 0;
      factors.push_back((mode == 0 ? 1 : factor) / static_cast<double>(nodes_));
    }
    return factors;
  }

  /// Loads the modes of f(z) + i f(z + 1), folded for a transform to the even z alone.
  void load(const FourierSeries& series, const VelocityGrid& grid, double gain) {
    const std::array sharp{sharpening(grid.spacing[0]), sharpening(grid.spacing[1]),
                           sharpening(grid.spacing[2])};
    std::fill_n(volume_.get(), nodes_ / 2 * width_ * width_, 0);
    for (int z = -highest_; z <= highest_; ++z) {
      const double angle = 2 * pi * z / static_cast<double>(nodes_);
      const Complex paired = gain * sharp[2][z + highest_] * Complex(1 - std::sin(angle), std::cos(angle));
      Complex* to = &volume_[wrapped(z, nodes_ / 2) * width_ * width_];
      for (int y = -highest_; y <= highest_; ++y) {
        for (int x = -highest_; x <= highest_; ++x) {
          *to++ += sharp[0][x + highest_] * sharp[1][y + highest_] * paired * series.coefficient({x, y, z});
        }
      }
    }
  }

  void transform_pair(std::size_t pair) {
    std::fill_n(plane_.get(), nodes_ * width_, 0);
    for (int y = -highest_; y <= highest_; ++y) {
      std::copy_n(&volume_[(pair * width_ + y + highest_) * width_], width_,
                  &plane_[wrapped(y, nodes_) * width_]);
    }
    fftw_execute(along_y_.get());
    std::fill_n(&turned_[(highest_ + 1) * pitch()], (nodes_ - width_) * pitch(), 0);
    for (int x = -highest_; x <= highest_; ++x) {
      Complex* row = &turned_[wrapped(x, nodes_) * pitch()];
      for (std::size_t y = 0; y < nodes_; ++y) row[y] = plane_[y * width_ + x + highest_];
    }
    fftw_execute(along_x_.get());
    float* lower = &masses_[2 * pair * nodes_ * nodes_];
    float* upper = lower + nodes_ * nodes_;
    for (std::size_t x = 0; x < nodes_; ++x) {
      for (std::size_t y = 0; y < nodes_; ++y) {
        *lower++ = static_cast<float>(turned_[x * pitch() + y].real());
        *upper++ = static_cast<float>(turned_[x * pitch() + y].imag());
      }
    }
  }

  std::size_t nodes_;
  int highest_;
  std::size_t width_;
  FftwArray<Complex> volume_;  // [z/2][ky][kx]
  FftwArray<Complex> plane_;   // [y][kx]
  FftwArray<Complex> turned_;  // [x][y]
  FftwPlan along_z_;
  FftwPlan along_y_;
  FftwPlan along_x_;
  std::vector<float> masses_;  // [z][x][y]
};

/// A node that gets particles: `count` positive ones, or −`count` negative ones.
struct Draw {
  std::uint32_t node;
  std::int32_t count;
};

/// Spreads the particles of each draw evenly over its node's cube, and over the cell.
void emit(std::span<const Draw> draws, const VelocityGrid& grid, Random& random, Particles& fresh) {
  std::size_t i = fresh.size();
  std::size_t size = i;
  for (const Draw& draw : draws) size += std::abs(draw.count);
  fresh.resize(size);
  for (const Draw& draw : draws) {
    const float sign = std::copysign(1.0F, static_cast<float>(draw.count));
    for (const std::size_t end = i + std::abs(draw.count); i < end; ++i) {
      for (int a = 0; a < 3; ++a) {
        const double coordinate = along(draw.node, a) - 0.5 + random.uniform();
        fresh.velocity(a)[i] = static_cast<float>(grid.origin[a] + grid.spacing[a] * coordinate);
      }
      fresh.offset(0)[i] = sign * random.offset();
      for (int a = 1; a < fresh.dimensions(); ++a) fresh.offset(a)[i] = random.offset();
    }
  }
}

}  // namespace

struct FourierResampler::Transforms {
  explicit Transforms(int modes)
      : series(modes), masses(series), curve(hilbert_curve(series.nodes())), draws(curve.size()) {}

  /// A particle falls wherever the running sum of the signed mass passes a whole number: positive on the way
  /// up, negative on the way down. From a random start that is unbiased, and as the curve stays close to
  /// itself, each region of velocity gets its mass to within a few particles.
  std::span<const Draw> draw(Random& random) {
    constexpr unsigned fraction_bits = 32;
    std::int64_t sum = random.bits();
    std::size_t count = 0;
    for (const std::uint32_t node : curve) {
      const std::int64_t before = sum >> fraction_bits;
      sum += static_cast<std::int64_t>(masses[node] * 0x1p32);
      const auto passed = static_cast<std::int32_t>((sum >> fraction_bits) - before);
      draws[count] = {node, passed};
      count += passed != 0 ? 1 : 0;
    }
    return std::span(draws).first(count);
  }

  FourierSeries series;
  NodeMasses masses;
  std::vector<std::uint32_t> curve;
  std::vector<Draw> draws;
};

FourierResampler::FourierResampler(int modes) : modes_(modes) {
  if (modes < 1 || modes > most_modes) {
    throw std::invalid_argument("resampling.modes must lie between 1 and " + std::to_string(most_modes));
  }
}

FourierResampler::~FourierResampler() = default;

void FourierResampler::resample(const Particles& old, double gain, Random& random, Particles& fresh) {
  if (old.empty()) return;
  if (const bool fits = gain >= 0 && gain * static_cast<double>(old.size()) < 0x1p30; !fits) {
    throw std::length_error("too many particles in one cell to resample: raise particles.weight");
  }
  if (!transforms_) transforms_ = std::make_unique<Transforms>(modes_);
  const VelocityGrid grid = transforms_->series.expand(old);
  transforms_->masses.evaluate(transforms_->series, grid, gain);
  emit(transforms_->draw(random), grid, random, fresh);
}

}  // namespace devia
