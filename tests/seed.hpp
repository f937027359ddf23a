#pragma once

#include <charconv>
#include <cstdint>
#include <cstdlib>
#include <stdexcept>
#include <string_view>

namespace devia {

/// A test's seed, shifted by $DEVIA_TEST_SEED. The stride keeps neighbouring shifts from sharing seeds.
inline std::uint64_t test_seed(std::uint64_t seed) {
  constexpr std::uint64_t stride = 1000;
  const char* variable = std::getenv("DEVIA_TEST_SEED");
  const std::string_view text = variable == nullptr || *variable == '\0' ? "0" : variable;
  std::uint32_t shift = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), shift);
  if (error != std::errc() || end != text.data() + text.size()) {
    throw std::invalid_argument("DEVIA_TEST_SEED must be a whole number below 2^32");
  }
  return seed + stride * shift;
}

}  // namespace devia
