#pragma once

#include <optional>
#include <string>

#include "control/situation.hpp"

// `run.method = auto`.
namespace devia::control {

/// What is measured of the initial state. Means are weighed by mass.
struct Regime {
  double decay_rate = 0;      ///< of the stress, by collisions
  bool smooths = false;       ///< whether collisions diffuse in velocity
  double streaming_rate = 0;  ///< the thermal speed times the profiles' wave number
  double shape = 0;           ///< ‖f − M‖ / ‖f‖
  double stirring = 0;        ///< the share of the mass that gradients and terms will put into f_d
  double mach = 0;  ///< the flows that the plasma has or will get from its field, over the thermal speed
  double debye_lengths = 0;  ///< in a cell
  double contrast = 1;       ///< the highest temperature of a population, over its lowest
};

struct Choice {
  Method method;
  std::string reason;
};

Choice choose_method(const Regime& regime);

/// For a deck that `harmonics` can take, given its wave number times its mean free path.
Choice choose_for_heat_flow(double knudsen);

/// The method to go on with, if the plasma has left the regime of that in use.
std::optional<Choice> change_of_method(const Situation& now);

}  // namespace devia::control
