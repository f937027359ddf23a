#include "harmonics/marginal.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

namespace devia::harmonics {
namespace {

/// ∫ √(2l + 1) P_l from −1 to μ, up to a constant, for each degree.
void integrate_legendre(double mu, std::span<double> integrals) {
  double below = 0;
  double p = 1;
  for (int l = 0; l < static_cast<int>(integrals.size()); ++l) {
    const double above = ((2 * l + 1) * mu * p - l * below) / (l + 1);
    integrals[l] = (above - below) / std::sqrt(2 * l + 1);
    below = p;
    p = above;
  }
}

/// A shell of speed w gives to a bin the zone between its two edges.
std::vector<double> shares_of(const Speeds& speeds, int degree, double lowest, double width,
                              std::size_t bins) {
  std::vector<double> shares(bins * (degree + 1) * speeds.count);
  std::vector<double> lower(degree + 1);
  std::vector<double> upper(degree + 1);
  for (const Speeds::Sample& shell : speeds.samples(8)) {
    const double volume = 2 * std::numbers::pi * square(shell.speed) * shell.width;
    const auto cosine = [&](std::size_t edge) {
      return std::clamp((lowest + static_cast<double>(edge) * width) / shell.speed, -1.0, 1.0);
    };
    for (std::size_t bin = 0; bin < bins; ++bin) {
      if (cosine(bin) == cosine(bin + 1)) continue;
      integrate_legendre(cosine(bin), lower);
      integrate_legendre(cosine(bin + 1), upper);
      for (int l = 0; l <= degree; ++l) {
        const auto& [places, parts] = shell.by_parity[l % 2];
        for (std::size_t k = 0; k < places.size(); ++k)
          shares[bins * (l * speeds.count + places[k]) + bin] += volume * (upper[l] - lower[l]) * parts[k];
      }
    }
  }
  return shares;
}

}  // namespace

Marginal::Marginal(const Resolution& resolution, const Field& spectrum, double lowest, double width, int bins)
    : odd_(spectrum.grid(),
           std::vector<unsigned>(static_cast<std::size_t>(resolution.degree + 1) / 2 * resolution.speeds,
                                 even)),
      densities_(bins) {
  const Basis basis = resolution.make_basis();
  shares_ = shares_of(basis.speeds, resolution.degree, lowest, width, bins);
  Stagger stagger(spectrum.grid());
  stagger.stencil = stencil_for(resolution.last);
  for (int l = 0; l <= resolution.degree; ++l) {
    for (int i = 0; i < resolution.speeds; ++i) {
      const double* column = spectrum[basis.component(basis.directions.mode(l, 0), i)];
      if (l % 2 == 1) stagger.mean(column, Site::centre, odd_[l / 2 * resolution.speeds + i]);
      columns_.push_back(l % 2 == 1 ? odd_[l / 2 * resolution.speeds + i] : column);
    }
  }
}

std::span<const double> Marginal::in_cell(const Cell& cell) {
  std::ranges::fill(densities_, 0.0);
  const double* share = shares_.data();
  for (const double* column : columns_) {
    const double f = column[cell.at];
    for (double& density : densities_) density += f * *share++;
  }
  return densities_;
}

}  // namespace devia::harmonics
