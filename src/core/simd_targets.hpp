#pragma once

#include <hwy/targets.h>

#include <cstdint>
#include <string>

namespace devia {

/// For tests and benchmarks: calls visit(name) with the kernels switched to each instruction set that this
/// CPU has, the best first and plain C++ last.
template <class Visit>
void for_each_simd_target(Visit&& visit) {
  const std::int64_t available = hwy::SupportedTargets() | HWY_BASELINE_SCALAR;
  for (const std::int64_t target : {HWY_AVX3, HWY_AVX2, HWY_NEON, HWY_BASELINE_SCALAR}) {
    if ((available & target) == 0) continue;
    hwy::SetSupportedTargetsForTest(target);
    visit(std::string(target == HWY_AVX3 ? "AVX-512" : hwy::TargetName(target)));
  }
  hwy::SetSupportedTargetsForTest(0);
}

}  // namespace devia
