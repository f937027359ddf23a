#include "devia/scheme/simulation.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "scheme/simd_name.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

namespace devia::HWY_NAMESPACE {

std::string_view target_name() { return HWY_TARGET == HWY_AVX3 ? "AVX-512" : hwy::TargetName(HWY_TARGET); }

}  // namespace devia::HWY_NAMESPACE

#if HWY_ONCE
namespace devia {

HWY_EXPORT(target_name);

std::string_view simd_name() { return HWY_DYNAMIC_DISPATCH(target_name)(); }

}  // namespace devia
#endif
