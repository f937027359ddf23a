#include "harmonics/directions.hpp"

#include <cmath>
#include <complex>
#include <numbers>

#include "devia/grid/field.hpp"
#include "harmonics/quadrature.hpp"

namespace devia::harmonics {
namespace {

int order_of(int slot) { return (slot + 1) / 2; }
bool is_sine(int slot) { return slot > 0 && slot % 2 == 0; }

unsigned parity_of(int l, int slot) {
  const int m = order_of(slot);
  return ((l - m) % 2 == 1 ? odd_x : even) | ((m % 2 == 1) != is_sine(slot) ? odd_y : even) |
         (is_sine(slot) ? odd_z : even);
}

/// Points on the sphere that average products of harmonics exactly.
class Sphere {
 public:
  Sphere(int degree, bool axial) {
    const int turns = axial ? 1 : 2 * degree + 2;
    for (const Node& node : gauss_points(degree + 1)) {
      for (int k = 0; k < turns; ++k) {
        const auto around = std::polar(std::sqrt(1 - square(node.place)), 2 * std::numbers::pi * k / turns);
        points_.push_back({node.place, around.real(), around.imag()});
        weights_.push_back(node.weight / turns);
      }
    }
  }

  template <class Function>
  std::vector<double> values(Function f) const {
    std::vector<double> result;
    for (const Vec3& point : points_) result.push_back(f(point));
    return result;
  }

  /// The mean of a b, times the direction's component along `axis` if there is one. Round-off gives 0.
  double mean(const std::vector<double>& a, const std::vector<double>& b, int axis = -1) const {
    double sum = 0;
    for (std::size_t p = 0; p < a.size(); ++p)
      sum += weights_[p] * a[p] * b[p] * (axis < 0 ? 1 : points_[p][axis]);
    return std::abs(sum) > 1e-12 ? sum : 0;
  }

 private:
  std::vector<Vec3> points_;
  std::vector<double> weights_;
};

void link(Directions& directions, const Sphere& sphere) {
  auto& modes = directions.modes;
  std::vector<std::vector<double>> values;
  for (const auto& mode : modes)
    values.push_back(sphere.values([&](const Vec3& u) { return harmonic(mode.degree, mode.slot, u); }));
  for (std::size_t from = 0; from < modes.size(); ++from) {
    for (std::size_t to = 0; to < modes.size(); ++to) {
      const int rise = modes[to].degree - modes[from].degree;
      if (std::abs(rise) != 1 || std::abs(order_of(modes[to].slot) - order_of(modes[from].slot)) > 1)
        continue;
      for (int axis = 0; axis < directions.axes(); ++axis) {
        const double factor = sphere.mean(values[from], values[to], axis);
        if (factor != 0) modes[from].links.push_back({static_cast<int>(to), axis, rise == 1, factor});
      }
    }
  }
}

std::vector<Directions::Entry> change_of_pole(int l, const Sphere& sphere) {
  std::vector<std::vector<double>> about_x;
  for (int slot = 0; slot <= 2 * l; ++slot)
    about_x.push_back(sphere.values([&](const Vec3& u) { return harmonic(l, slot, u); }));
  std::vector<Directions::Entry> entries;
  for (int to = 0; to <= 2 * l; ++to) {
    const auto about_z = sphere.values([&](const Vec3& u) { return harmonic(l, to, {u[2], u[0], u[1]}); });
    for (int from = 0; from <= 2 * l; ++from) {
      if (const double factor = sphere.mean(about_z, about_x[from]); factor != 0)
        entries.push_back({to, from, factor});
    }
  }
  return entries;
}

}  // namespace

/// Legendre's normalised functions over sin^m θ, by their recurrence in l; (y + iz)^m brings the rest.
double harmonic(int l, int slot, const Vec3& direction) {
  const int m = order_of(slot);
  std::complex<double> turn = 1;
  double p = m == 0 ? 1 : std::numbers::sqrt2;
  for (int k = 1; k <= m; ++k) {
    p *= std::sqrt((2.0 * k + 1) / (2 * k));
    turn *= std::complex(direction[1], direction[2]);
  }
  const auto coupling = [m](int k) { return std::sqrt((k * k - m * m) / (4.0 * k * k - 1)); };
  double below = 0;
  for (int k = m; k < l; ++k) {
    const double above = (direction[0] * p - (k > m ? coupling(k) * below : 0)) / coupling(k + 1);
    below = p;
    p = above;
  }
  return p * (is_sine(slot) ? turn.imag() : turn.real());
}

Directions::Directions(int degree, Symmetry symmetry)
    : degree(degree),
      symmetry(symmetry),
      places(static_cast<std::size_t>(degree + 1) * (degree + 1), absent) {
  for (const int parity : {1, 0}) {
    odd_modes = static_cast<int>(modes.size());
    for (int l = parity; l <= degree; l += 2) {
      for (int slot = 0; slot <= (symmetry == Symmetry::axial ? 0 : 2 * l); ++slot) {
        if (symmetry == Symmetry::mirror && is_sine(slot)) continue;
        places[l * l + slot] = static_cast<int>(modes.size());
        modes.push_back({l, slot, parity_of(l, slot), {}});
      }
    }
  }
  const Sphere sphere(degree, symmetry == Symmetry::axial);
  link(*this, sphere);
  for (int l = 0; symmetry != Symmetry::axial && l <= degree; ++l)
    about_z.push_back(change_of_pole(l, sphere));
}

}  // namespace devia::harmonics
