#pragma once

#include <petscsys.h>

#include <cstdio>
#include <type_traits>
#include <utility>

namespace devia {

static_assert(std::is_same_v<PetscScalar, double>, "Devia needs a PETSc with real, double-precision scalars");

/// Owns a PETSc object: `PetscHandle<Vec, VecDestroy> v; VecCreate(comm, v.out());`.
template <class Handle, PetscErrorCode (*destroy)(Handle*)>
class PetscHandle {
 public:
  PetscHandle() = default;
  PetscHandle(PetscHandle&& other) noexcept : handle_(std::exchange(other.handle_, nullptr)) {}
  PetscHandle& operator=(PetscHandle&& other) noexcept {
    std::swap(handle_, other.handle_);
    return *this;
  }
  ~PetscHandle() {
    if (destroy(&handle_) != 0) std::fputs("devia: a PETSc object could not be freed\n", stderr);
  }

  operator Handle() const { return handle_; }
  /// Where a creating function puts the object.
  Handle* out() { return &handle_; }

 private:
  Handle handle_ = nullptr;
};

}  // namespace devia
