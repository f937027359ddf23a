#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <span>
#include <vector>

#include "core/fftw_handle.hpp"
#include "devia/core/vec3.hpp"
#include "devia/particles/particles.hpp"

namespace devia {

/// A uniform grid over the velocities of one cell. Along each axis, node j lies at origin + j·spacing and
/// the series has the period nodes·spacing. Where all velocities are equal, the spacing is 0.
struct VelocityGrid {
  Vec3 origin{};
  Vec3 spacing{};
};

/// The coefficients F(k) = Σ sign·exp(−2πi k·j/nodes) of particles at the grid coordinates j, for
/// |k| ≤ K/2 along each axis. Each exponential is expanded to second order about the particle's nearest
/// node, which leaves ten FFTs. They go axis by axis, skip what is empty or cut off, and merge on the way.
class FourierSeries {
 public:
  using Complex = std::complex<double>;

  explicit FourierSeries(int modes);

  /// Along each axis: even, and at least 2K.
  int nodes() const { return nodes_; }
  int highest_mode() const { return highest_; }

  /// Takes at least one particle, and returns the grid that it laid over them.
  VelocityGrid expand(const Particles& particles);
  Complex coefficient(const Index3& k) const {
    return k[0] >= 0 ? coefficients_[place(k)] : std::conj(coefficients_[place({-k[0], -k[1], -k[2]})]);
  }

 private:
  /// A particle's grid coordinates less those of its nearest node, and that node along x.
  struct Entry {
    std::array<float, 3> delta;
    std::int16_t node;
    std::int16_t sign;
  };

  std::size_t place(const Index3& k) const {
    return (static_cast<std::size_t>(k[2] + highest_) * width_ + k[1] + highest_) * half_ + k[0];
  }
  std::size_t node_of(int mode) const { return mode < 0 ? mode + nodes_ : mode; }
  double wavenumber(int mode) const;

  VelocityGrid grid_over(const Particles& particles) const;
  void sort_into_rows(const Particles& particles, std::size_t first, std::size_t count,
                      const VelocityGrid& grid);
  void transform_row(std::span<const Entry> entries, Complex* modes);
  void transform_plane(std::size_t z, Complex* modes);
  void transform_volume();

  int nodes_;
  int highest_;
  std::size_t half_;                     // modes kept along x: 0 to highest_
  std::size_t width_;                    // along y and z: −highest_ to highest_
  std::vector<std::uint32_t> rows_;      // of each particle: y + nodes·z
  std::vector<std::uint32_t> row_ends_;  // in entries_, after a leading 0
  std::vector<Entry> entries_;
  FftwArray<Complex> row_;     // [x][the ten moments of δ, in pairs]
  FftwArray<Complex> plane_;   // [y][1, δy, δy², δz, δyδz, δz²][kx]
  FftwArray<Complex> volume_;  // [z][1, δz, δz²][ky][kx]
  FftwPlan along_x_;
  FftwPlan along_y_;
  FftwPlan along_z_;
  std::vector<Complex> coefficients_;  // [kz][ky][kx]
};

/// An in-place transform of `count` interleaved arrays, whose elements lie `stride` apart.
FftwPlan plan_columns(std::complex<double>* values, int length, std::size_t count, std::size_t stride,
                      int sign);

}  // namespace devia
