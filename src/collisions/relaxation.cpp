#include "devia/collisions/relaxation.hpp"

#include <cmath>

namespace devia {

double phi1(double x) { return x == 0 ? 1 : std::expm1(x) / x; }

double phi2(double x) { return std::abs(x) < 1e-4 ? 0.5 + x / 6 : (phi1(x) - 1) / x; }

}  // namespace devia
