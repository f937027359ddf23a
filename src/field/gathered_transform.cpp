#include "field/gathered_transform.hpp"

#include <algorithm>
#include <complex>
#include <vector>

#include "core/fftw_handle.hpp"
#include "devia/core/parallel.hpp"
#include "field/potential_solver.hpp"
#include "field/spectrum.hpp"

namespace devia {

/// Turns the charge of the whole box into its potential, in place.
class WholeTransform {
 public:
  WholeTransform(const Box& box, double strength) : values_(fftw_array<double>(box.cell_count())) {
    const bool periodic = std::ranges::count(box.boundary, Boundary::periodic) == 3;
    if (periodic) {
      plan_fourier(box);
    } else {
      plan_with_walls(box);
    }
    const std::array axes{AxisSpectrum(box, 0), AxisSpectrum(box, 1), AxisSpectrum(box, 2)};
    const double scale = -strength / (axes[0].gain() * axes[1].gain() * axes[2].gain());
    const Brick modes{{}, {periodic ? box.cells[0] / 2 + 1 : box.cells[0], box.cells[1], box.cells[2]}};
    modes.for_each([&](const Index3& k) {
      const double k2 = axes[0].eigenvalue(k[0]) + axes[1].eigenvalue(k[1]) + axes[2].eigenvalue(k[2]);
      response_.insert(response_.end(), periodic ? 2 : 1, k == Index3{} ? 0 : scale / k2);
    });
  }

  double* values() { return values_.get(); }

  void execute() {
    fftw_execute(forward_.get());
    for (std::size_t i = 0; i < response_.size(); ++i) modes_[i] *= response_[i];
    fftw_execute(backward_.get());
  }

 private:
  /// Real-to-real transforms would serve here too, but FFTW vectorises only the complex ones.
  void plan_fourier(const Box& box) {
    const auto [nx, ny, nz] = box.cells;
    modes_ = fftw_array<double>(std::size_t{2} * (nx / 2 + 1) * ny * nz);
    auto* modes = reinterpret_cast<fftw_complex*>(modes_.get());
    forward_ = owned(fftw_plan_dft_r2c_3d(nz, ny, nx, values(), modes, FFTW_ESTIMATE));
    backward_ = owned(fftw_plan_dft_c2r_3d(nz, ny, nx, modes, values(), FFTW_ESTIMATE));
  }

  void plan_with_walls(const Box& box) {
    std::vector<int> sizes;
    std::vector<fftw_r2r_kind> there;
    std::vector<fftw_r2r_kind> back;
    for (int a = 2; a >= 0; --a) {
      if (box.cells[a] == 1) continue;
      sizes.push_back(box.cells[a]);
      there.push_back(AxisSpectrum(box, a).forward());
      back.push_back(AxisSpectrum(box, a).backward());
    }
    const int rank = static_cast<int>(sizes.size());
    modes_ = fftw_array<double>(box.cell_count());
    forward_ = owned(fftw_plan_r2r(rank, sizes.data(), values(), modes_.get(), there.data(), FFTW_ESTIMATE));
    backward_ = owned(fftw_plan_r2r(rank, sizes.data(), modes_.get(), values(), back.data(), FFTW_ESTIMATE));
  }

  FftwArray<double> values_;
  FftwArray<double> modes_;
  std::vector<double> response_;  // φ over ρ, for each number in modes_
  FftwPlan forward_;
  FftwPlan backward_;
};

GatheredTransform::GatheredTransform(const Box& box, MPI_Comm comm, const Ownership& ownership,
                                     double strength)
    : comm_(comm), transform_(std::make_unique<WholeTransform>(box, strength)) {
  for (int rank = 0; rank < size_of(comm); ++rank) {
    offsets_.push_back(static_cast<int>(arrivals_.size()));
    brick_of(ownership, rank).for_each([&](const Index3& cell) {
      arrivals_.push_back(static_cast<int>(box.number(cell)));
    });
    counts_.push_back(static_cast<int>(arrivals_.size()) - offsets_.back());
  }
  charge_.resize(arrivals_.size());
  const Brick own = brick_of(ownership, rank_in(comm));
  const Brick padded = with_halo(own, box.dimensions);
  own.for_each([&](const Index3& cell) { own_.push_back(static_cast<int>(padded.place(cell))); });
  padded.for_each([&](Index3 cell) {
    for (int a = 0; a < 3; ++a) cell[a] = image_of(cell[a], box.cells[a], box.boundary[a]).cell;
    sources_.push_back(static_cast<int>(box.number(cell)));
  });
}

GatheredTransform::~GatheredTransform() = default;

void GatheredTransform::solve(const double* density, double* potential) {
  std::ranges::transform(own_, charge_.begin() + offsets_[rank_in(comm_)],
                         [&](int at) { return density[at]; });
  if (counts_.size() > 1) {
    check_mpi(MPI_Allgatherv(MPI_IN_PLACE, 0, MPI_DOUBLE, charge_.data(), counts_.data(), offsets_.data(),
                             MPI_DOUBLE, comm_));
  }
  // Taking out a constant first spares a weak wave the rounding of the background's transform.
  const double background = charge_.front();
  double* whole = transform_->values();
  for (std::size_t i = 0; i < charge_.size(); ++i) whole[arrivals_[i]] = charge_[i] - background;
  transform_->execute();
  std::ranges::transform(sources_, potential, [&](int number) { return whole[number]; });
}

namespace {

class GatheredSolver final : public PotentialSolver {
 public:
  GatheredSolver(const Grid& grid, double strength)
      : transform_(grid.box(), grid.comm(), grid.ownership(), strength) {}

  int solve(const Field& density, Field& potential) override {
    transform_.solve(density[0], potential[0]);
    return 1;
  }

 private:
  GatheredTransform transform_;
};

}  // namespace

std::unique_ptr<PotentialSolver> gathered_solver(const Grid& grid, double strength) {
  return std::make_unique<GatheredSolver>(grid, strength);
}

}  // namespace devia
