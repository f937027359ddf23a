#include "harmonics/basis.hpp"

#include <utility>

namespace devia::harmonics {

Basis::Basis(Speeds speeds, Directions directions)
    : speeds(std::move(speeds)),
      directions(std::move(directions)),
      potentials(potentials_of(this->speeds, this->directions.degree)) {}

}  // namespace devia::harmonics
