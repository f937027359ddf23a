#include <fmt/format.h>
#include <petscdm.h>
#include <petscksp.h>

#include <algorithm>
#include <cmath>
#include <limits>
#include <optional>
#include <vector>

#include "devia/core/error.hpp"
#include "devia/core/parallel.hpp"
#include "devia/core/random.hpp"
#include "field/laplacian.hpp"
#include "field/multigrid.hpp"
#include "field/potential_solver.hpp"
#include "field/second_order.hpp"
#include "field/slab_transform.hpp"

namespace devia {
namespace {

using Vector = PetscHandle<Vec, VecDestroy>;

/// The type that MatShellSetOperation wants its function cast to, which differs between PETSc's versions.
template <class Function>
Function operation_of(PetscErrorCode (*)(Mat, MatOperation, Function));
using Operation = decltype(operation_of(&MatShellSetOperation));

/// Runs map(input, output) on the arrays of two vectors, inside a callback, which no exception may leave.
template <class Map>
PetscErrorCode on_arrays(Vec from, Vec to, Map map) {
  const double* input = nullptr;
  double* output = nullptr;
  PetscFunctionBeginUser;
  PetscCall(VecGetArrayRead(from, &input));
  PetscCall(VecGetArrayWrite(to, &output));
  try {
    map(input, output);
  } catch (const std::exception& error) {
    SETERRQ(PETSC_COMM_SELF, PETSC_ERR_LIB, "%s", error.what());
  }
  PetscCall(VecRestoreArrayWrite(to, &output));
  PetscCall(VecRestoreArrayRead(from, &input));
  PetscFunctionReturn(static_cast<PetscErrorCode>(0));
}

bool has_type(void* object, const char* type) {
  PetscBool same = PETSC_FALSE;
  check_petsc(PetscObjectTypeCompare(static_cast<PetscObject>(object), type, &same));
  return same == PETSC_TRUE;
}

bool is_given(const char* option) {
  PetscBool given = PETSC_FALSE;
  check_petsc(PetscOptionsHasName(nullptr, nullptr, option, &given));
  return given == PETSC_TRUE;
}

/// Returns the mean that it took out.
double remove_mean(Vec vector, Count cells) {
  double sum = 0;
  check_petsc(VecSum(vector, &sum));
  const double mean = sum / static_cast<double>(cells);
  if (std::isfinite(mean)) check_petsc(VecShift(vector, -mean));
  return mean;
}

/// Solves −∇²u = ρ − mean ρ, whose matrix is symmetric and positive but for the constants; φ = −λu.
class KrylovSolver final : public PotentialSolver {
 public:
  KrylovSolver(const Grid& grid, double strength, FieldSolver preconditioner)
      : grid_(grid),
        strength_(strength),
        padded_(grid, {even}),
        halo_(grid.box(), grid.comm(), grid.ownership(), grown(grid.brick(), grid.dimensions(), 2)) {
    check_petsc(DMCreateGlobalVector(grid.dm(), charge_.out()));
    check_petsc(VecDuplicate(charge_, solution_.out()));
    make_laplacian();
    check_petsc(KSPCreate(grid.comm(), ksp_.out()));
    check_petsc(KSPSetTolerances(ksp_, tolerance, 0, PETSC_DEFAULT, most_iterations));  // in any units
    if (preconditioner == FieldSolver::fft) {
      use_transforms();
    } else {
      use_multigrid();
    }
    take_options();
  }

  int solve(const Field& density, Field& potential) override {
    const bool finite = load_charge(density) && iterate();
    if (!finite) {
      std::fill_n(potential[0], grid_.padded_size(), std::numeric_limits<double>::quiet_NaN());
      return 0;
    }
    if (counted_) remove_mean(solution_, grid_.box().cell_count());
    const double* u = nullptr;
    check_petsc(VecGetArrayRead(solution_, &u));
    for (const Cell& cell : grid_.cells()) potential[0][cell.at] = -strength_ * u[cell.local];
    check_petsc(VecRestoreArrayRead(solution_, &u));
    potential.fill_halo();
    PetscInt iterations = 0;
    check_petsc(KSPGetIterationNumber(ksp_, &iterations));
    return static_cast<int>(iterations);
  }

  int refine(const Field& density, double share, Field& potential) override {
    if (!counted_ || !load_charge(density)) return solve(density, potential);
    double* charge = nullptr;
    check_petsc(VecGetArray(charge_, &charge));
    for (int a = 0; a < grid_.dimensions(); ++a) {
      const MinusSecondDerivative along(grid_, a);
      for (const Cell& cell : grid_.cells()) charge[cell.local] += along(potential[0] + cell.at) / strength_;
    }
    check_petsc(VecRestoreArray(charge_, &charge));
    const int iterations = aim_for(share);
    iterate();
    aim_for(tolerance);
    const double* u = nullptr;
    check_petsc(VecGetArrayRead(solution_, &u));
    for (const Cell& cell : grid_.cells()) potential[0][cell.at] -= strength_ * u[cell.local];
    check_petsc(VecRestoreArrayRead(solution_, &u));
    potential.fill_halo();
    return iterations;
  }

 private:
  static constexpr double tolerance = 1e-9;
  static constexpr PetscInt most_iterations = 1000;

  /// −∇² to fourth order.
  void apply_laplacian(const double* input, double* output) {
    const auto cells = grid_.cells();
    const int row = grid_.extent()[0];
    for (std::size_t i = 0; i < cells.size(); i += row) std::copy_n(input + i, row, padded_[0] + cells[i].at);
    halo_.fill(padded_[0], padded_.parities());
    for (std::size_t first = 0; first < cells.size(); first += row) {
      const double* u = padded_[0] + cells[first].at;
      double* result = output + first;
      std::fill_n(result, row, 0.0);
      for (int a = 0; a < grid_.dimensions(); ++a) {
        const MinusSecondDerivative along(grid_, a);
        for (int i = 0; i < row; ++i) result[i] += along(u + i);
      }
    }
  }

  static PetscErrorCode multiply(Mat matrix, Vec from, Vec to) {
    KrylovSolver* self = nullptr;
    if (const PetscErrorCode code = MatShellGetContext(matrix, &self); code != 0) return code;
    return on_arrays(from, to, [&](const double* in, double* out) { self->apply_laplacian(in, out); });
  }

  static PetscErrorCode invert(PC pc, Vec from, Vec to) {
    SlabTransform* slabs = nullptr;
    if (const PetscErrorCode code = PCShellGetContext(pc, &slabs); code != 0) return code;
    return on_arrays(from, to, [&](const double* in, double* out) { slabs->invert(in, out); });
  }

  static PetscErrorCode cycle(PC pc, Vec from, Vec to) {
    Multigrid* multigrid = nullptr;
    if (const PetscErrorCode code = PCShellGetContext(pc, &multigrid); code != 0) return code;
    return on_arrays(from, to, [&](const double* in, double* out) { multigrid->cycle(in, out); });
  }

  void make_laplacian() {
    const auto own = static_cast<PetscInt>(grid_.cells().size());
    const auto all = static_cast<PetscInt>(grid_.box().cell_count());
    check_petsc(MatCreateShell(grid_.comm(), own, own, all, all, this, laplacian_.out()));
    check_petsc(MatShellSetOperation(laplacian_, MATOP_MULT, reinterpret_cast<Operation>(&multiply)));
    check_petsc(MatSetOption(laplacian_, MAT_SYMMETRIC, PETSC_TRUE));
  }

  void declare_null_space() {
    PetscHandle<MatNullSpace, MatNullSpaceDestroy> constants;
    check_petsc(MatNullSpaceCreate(grid_.comm(), PETSC_TRUE, 0, nullptr, constants.out()));
    check_petsc(MatSetNullSpace(laplacian_, constants));
  }

  PC preconditioner() const {
    PC pc = nullptr;
    check_petsc(KSPGetPC(ksp_, &pc));
    return pc;
  }

  /// The preconditioner is the exact inverse, so once is enough.
  void use_transforms() {
    check_petsc(KSPSetOperators(ksp_, laplacian_, laplacian_));
    check_petsc(KSPSetType(ksp_, KSPPREONLY));
    check_petsc(PCSetType(preconditioner(), PCSHELL));
    check_petsc(PCShellSetName(preconditioner(), "Fourier and cosine transforms"));
    check_petsc(PCShellSetContext(preconditioner(), &slabs_.emplace(grid_)));
    check_petsc(PCShellSetApply(preconditioner(), &invert));
  }

  void use_multigrid() {
    check_petsc(KSPSetType(ksp_, KSPCG));
    if (is_given("-pc_type")) {
      check_petsc(KSPSetOperators(ksp_, laplacian_, second_order_laplacian(grid_)));
      return;
    }
    check_petsc(KSPSetOperators(ksp_, laplacian_, laplacian_));
    check_petsc(PCSetType(preconditioner(), PCSHELL));
    check_petsc(PCShellSetName(preconditioner(), "multigrid"));
    check_petsc(PCShellSetContext(preconditioner(), &multigrid_.emplace(grid_)));
    check_petsc(PCShellSetApply(preconditioner(), &cycle));
    constexpr std::array steering{"-ksp_type",   "-ksp_rtol",      "-ksp_atol",
                                  "-ksp_max_it", "-ksp_norm_type", "-ksp_monitor"};
    if (grid_.box().cell_count() > 1 && std::ranges::none_of(steering, is_given)) count_iterations();
  }

  /// Conjugate gradients need two reductions an iteration. Chebyshev's method needs none, and is as quick
  /// once the spectrum is known. So one solve for a random charge finds that, and with it the iterations for
  /// any.
  void count_iterations() {
    constexpr double margin = 1.03;
    double* charge = nullptr;
    check_petsc(VecGetArrayWrite(charge_, &charge));
    for (const Cell& cell : grid_.cells())
      charge[cell.local] = Random(0, 0, cell.number, Purpose::start).uniform();
    check_petsc(VecRestoreArrayWrite(charge_, &charge));
    remove_mean(charge_, grid_.box().cell_count());
    check_petsc(KSPSetComputeSingularValues(ksp_, PETSC_TRUE));
    prefer_natural_norm();
    iterate();
    double highest = 0;
    double lowest = 0;
    check_petsc(KSPComputeExtremeSingularValues(ksp_, &highest, &lowest));
    if (!(lowest > 0.1 * highest)) return;  // so poor a cycle is left to the method that checks itself
    highest *= margin;
    lowest /= margin;
    folds_ = std::acosh((highest + lowest) / (highest - lowest));
    check_petsc(KSPSetComputeSingularValues(ksp_, PETSC_FALSE));
    check_petsc(KSPSetType(ksp_, KSPCHEBYSHEV));
    check_petsc(KSPChebyshevSetEigenvalues(ksp_, highest, lowest));
    check_petsc(KSPSetNormType(ksp_, KSP_NORM_NONE));
    check_petsc(KSPSetConvergenceTest(ksp_, KSPConvergedSkip, nullptr, nullptr));
    aim_for(tolerance);
    counted_ = true;
  }

  /// Sets, and returns, as many of Chebyshev's iterations as leave this share of the error.
  int aim_for(double share) {
    const int iterations =
        std::max(1, static_cast<int>(std::ceil(std::acosh(1 / std::min(share, 1.0)) / folds_)));
    check_petsc(KSPSetTolerances(ksp_, tolerance, 0, PETSC_DEFAULT, iterations));
    return iterations;
  }

  /// Every rank reads the same options, so every rank fails on a bad one.
  void take_options() {
    try {
      check_petsc(KSPSetFromOptions(ksp_));
      direct_ = slabs_ && has_type(ksp_, KSPPREONLY) && has_type(preconditioner(), PCSHELL);
      if (!direct_ && !counted_) declare_null_space();
      prefer_natural_norm();
      check_petsc(KSPSetUp(ksp_));
    } catch (const std::runtime_error& error) {
      throw InputError(
          fmt::format("the field solver could not be set up with these PETSc options: {}", error.what()));
    }
  }

  /// CG's own norm is the L2 error of E, and costs no reduction. Other methods do not offer it.
  void prefer_natural_norm() {
    if (has_type(ksp_, KSPCG) && !is_given("-ksp_norm_type"))
      check_petsc(KSPSetNormType(ksp_, KSP_NORM_NATURAL));
  }

  /// Returns false if the charge is found not to be finite.
  bool load_charge(const Field& density) {
    // Taking out a constant first spares a weak wave the rounding of its background. The first cell's,
    // unlike a sum, does not depend on the ranks' ranges.
    double background = density[0][grid_.cells().front().at];
    check_mpi(MPI_Bcast(&background, 1, MPI_DOUBLE, 0, grid_.comm()));
    double* charge = nullptr;
    check_petsc(VecGetArrayWrite(charge_, &charge));
    for (const Cell& cell : grid_.cells()) charge[cell.local] = density[0][cell.at] - background;
    check_petsc(VecRestoreArrayWrite(charge_, &charge));
    return direct_ || std::isfinite(remove_mean(charge_, grid_.box().cell_count()));
  }

  /// Returns whether the solution is finite.
  bool iterate() {
    KSPConvergedReason reason = KSP_CONVERGED_ITERATING;
    check_petsc(KSPSolve(ksp_, charge_, solution_));
    check_petsc(KSPGetConvergedReason(ksp_, &reason));
    if (reason == KSP_DIVERGED_NANORINF) return false;
    if (reason < 0) {
      throw RunError(
          fmt::format("the field solver did not converge ({}): check the PETSc options, or set "
                      "field.solver = fft",
                      KSPConvergedReasons[reason]));
    }
    return true;
  }

  const Grid& grid_;
  double strength_;
  bool direct_ = false;   // the transforms alone solve it
  bool counted_ = false;  // it takes a fixed number of iterations
  double folds_ = 0;      // by which one of those lowers the error
  Field padded_;
  Halo halo_;
  std::optional<Multigrid> multigrid_;
  std::optional<SlabTransform> slabs_;
  Vector charge_;
  Vector solution_;
  Matrix laplacian_;
  PetscHandle<KSP, KSPDestroy> ksp_;
};

}  // namespace

std::unique_ptr<PotentialSolver> krylov_solver(const Grid& grid, double strength,
                                               FieldSolver preconditioner) {
  return std::make_unique<KrylovSolver>(grid, strength, preconditioner);
}

}  // namespace devia
