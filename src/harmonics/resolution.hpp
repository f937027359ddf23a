#pragma once

#include <string>
#include <vector>

#include "devia/deck/config.hpp"
#include "harmonics/basis.hpp"
#include "harmonics/stencil.hpp"
#include "physics/peaks.hpp"

// What a run with harmonics chooses for itself. These rules change nothing and never communicate.
namespace devia::harmonics {

/// Over the whole box.
struct Extremes {
  double coldest = 0;    ///< T, of the slowest electrons
  double hottest = 0;    ///< T, of the fastest
  double gyrating = 0;   ///< the least speed at which an electron turns about B faster than it scatters
  double roughness = 0;  ///< of the profiles from cell to cell, relative to their values
  double field = 0;      ///< |E|
  double heating = 0;    ///< |∂t T|/T, by the source
};

/// The method's State::parameters.
struct Resolution {
  struct Rise {
    double time = 0;
    int degree = 0;
  };

  static Resolution from(const std::vector<double>& parameters);
  std::vector<double> list() const;

  Speeds make_speeds() const { return {speeds, scale, top}; }
  Basis make_basis() const { return {make_speeds(), Directions(degree, symmetry)}; }

  Symmetry symmetry = Symmetry::axial;
  int degree = 0;
  int speeds = 0;
  double scale = 0;  ///< of the Speeds, as is `top`
  double top = 0;
  double coldest = 0;         ///< that these speeds were laid out for
  double floor = 0;           ///< T that no conduction can bring a cell down to
  double strongest_flux = 0;  ///< the greatest Truncation::flux so far
  Extremes last;              ///< after the last step
  std::vector<Rise> rises;    ///< of the degree; the first is the start
};

/// Empty if the method can take the deck; else why not, as a message.
std::string refusal(const Config& config);

Symmetry symmetry_of(const Config& config);
int highest_degree(const Config& config);

Resolution first_resolution(const Config& config, const Extremes& extremes);
/// With other speeds, if the plasma has left the range of those in use.
Resolution follow(const Config& config, Resolution resolution, const Extremes& extremes);
/// Given the truncation error of the heat flux.
int next_degree(const Config& config, int degree, double error);

Stencil stencil_for(const Extremes& extremes);
bool has_run_away(const Config& config, const Resolution& resolution);
void limit_step(const Config& config, const Resolution& resolution, StepLimits& limits);

/// The numbers in a cell, of the state and of the step's own fields.
double numbers_per_cell(const Resolution& resolution);

}  // namespace devia::harmonics
