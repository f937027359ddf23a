#pragma once

#include <string>
#include <string_view>
#include <vector>

namespace devia {

/// The instruction set that the kernels use now.
std::string_view simd_name();

/// The instruction sets that both this build and this CPU have, the best first.
std::vector<std::string> simd_targets();

/// Switches the kernels to one of those, in any letter case, or to "plain" C++. Throws InputError for any
/// other name.
void use_simd_target(std::string_view name);

/// For tests and benchmarks: calls visit(name) with the kernels switched to each of simd_targets(), and then
/// switches back.
template <class Visit>
void for_each_simd_target(Visit&& visit) {
  const std::string_view before = simd_name();
  for (const std::string& name : simd_targets()) {
    use_simd_target(name);
    visit(name);
  }
  use_simd_target(before);
}

}  // namespace devia
