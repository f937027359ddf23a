#pragma once

#include <fftw3.h>

#include <algorithm>
#include <cstddef>
#include <memory>
#include <new>
#include <stdexcept>
#include <type_traits>

namespace devia {

struct FftwDeleter {
  void operator()(fftw_plan plan) const { fftw_destroy_plan(plan); }
  void operator()(void* memory) const { fftw_free(memory); }
};

using FftwPlan = std::unique_ptr<std::remove_pointer_t<fftw_plan>, FftwDeleter>;

/// Aligned for SIMD, so that a plan, and with it the rounding, does not depend on where the array lies.
template <class Value>
using FftwArray = std::unique_ptr<Value[], FftwDeleter>;  // NOLINT(modernize-avoid-c-arrays)

inline FftwPlan owned(fftw_plan plan) {
  if (plan == nullptr) throw std::runtime_error("FFTW could not plan a transform");
  return FftwPlan(plan);
}

/// Starts as zero.
template <class Value>
FftwArray<Value> fftw_array(std::size_t size) {
  FftwArray<Value> array(static_cast<Value*>(fftw_malloc(sizeof(Value) * std::max<std::size_t>(size, 1))));
  if (!array) throw std::bad_alloc();
  std::uninitialized_value_construct_n(array.get(), size);
  return array;
}

}  // namespace devia
