#include "devia/core/random.hpp"

#include <Random123/philox.h>

#include <cmath>
#include <numbers>

namespace devia {

Random::Random(std::uint64_t seed, Count step, Count cell, Purpose purpose) {
  using Philox = r123::Philox2x64;
  constexpr unsigned purpose_bits = 8;
  const Philox::ctr_type counter{
      {static_cast<std::uint64_t>(step) << purpose_bits | static_cast<std::uint64_t>(purpose),
       static_cast<std::uint64_t>(cell)}};
  const auto words = Philox{}(counter, Philox::key_type{{seed}});
  s_ = {static_cast<std::uint32_t>(words[0]), static_cast<std::uint32_t>(words[0] >> 32U),
        static_cast<std::uint32_t>(words[1]), static_cast<std::uint32_t>(words[1] >> 32U)};
}

double Random::normal() {
  const double radius = std::sqrt(-2 * std::log(uniform()));
  return radius * std::cos(2 * std::numbers::pi * uniform());
}

}  // namespace devia
