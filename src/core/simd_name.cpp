#include <fmt/format.h>

#include <algorithm>
#include <cctype>
#include <cstdint>

#include "core/simd_targets.hpp"
#include "devia/core/error.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "core/simd_name.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

namespace devia::HWY_NAMESPACE {

std::int64_t target_in_use() { return HWY_TARGET; }

}  // namespace devia::HWY_NAMESPACE

#if HWY_ONCE
namespace devia {

HWY_EXPORT(target_in_use);

namespace {

/// The compiler decides which of these two holds the kernels in plain C++.
constexpr std::int64_t plain_targets = HWY_EMU128 | HWY_SCALAR;

std::string_view name_of(std::int64_t target) {
  return target == HWY_AVX3 ? "AVX-512" : hwy::TargetName(target);
}

/// Highway gives each target a bit, and the better one the lower.
const std::vector<std::int64_t>& usable_targets() {
  // Found once: after a choice, Highway reports the chosen target as the CPU's only one.
  static const std::vector<std::int64_t> targets = [] {
    std::vector<std::int64_t> found;
    for (std::int64_t left = (hwy::SupportedTargets() | plain_targets) & HWY_TARGETS; left != 0;
         left &= left - 1) {
      found.push_back(left & -left);
    }
    return found;
  }();
  return targets;
}

bool same_name(std::string_view first, std::string_view second) {
  return std::ranges::equal(
      first, second, [](unsigned char a, unsigned char b) { return std::tolower(a) == std::tolower(b); });
}

}  // namespace

std::string_view simd_name() { return name_of(HWY_DYNAMIC_DISPATCH(target_in_use)()); }

std::vector<std::string> simd_targets() {
  std::vector<std::string> names;
  for (const std::int64_t target : usable_targets()) names.emplace_back(name_of(target));
  return names;
}

void use_simd_target(std::string_view name) {
  std::string choices;
  for (const std::int64_t target : usable_targets()) {
    const bool plain = (target & plain_targets) != 0;
    if (same_name(name, name_of(target)) || (plain && same_name(name, "plain"))) {
      hwy::SetSupportedTargetsForTest(target);
      return;
    }
    choices += fmt::format("{}{}", choices.empty() ? "" : ", ", plain ? "plain" : name_of(target));
  }
  throw InputError(fmt::format(
      "DEVIA_SIMD: this CPU or this build has no instruction set '{}'; choose one of {}", name, choices));
}

}  // namespace devia
#endif
