#pragma once

#include <memory>
#include <vector>

#include "devia/grid/grid.hpp"

namespace devia {

class WholeTransform;

/// Solves ∇²φ = `strength` (ρ − mean ρ) on every rank, from one gather. A rank's brick may be empty.
class GatheredTransform {
 public:
  GatheredTransform(const Box& box, MPI_Comm comm, const Ownership& ownership, double strength);
  GatheredTransform(const GatheredTransform&) = delete;
  GatheredTransform& operator=(const GatheredTransform&) = delete;
  ~GatheredTransform();

  /// Collective. Both are laid out as a Field's component. Fills the halo of `potential` too.
  void solve(const double* density, double* potential);

 private:
  MPI_Comm comm_;
  std::unique_ptr<WholeTransform> transform_;
  std::vector<int> counts_;
  std::vector<int> offsets_;
  std::vector<int> own_;        // the places of this rank's cells in a Field
  std::vector<double> charge_;  // rank after rank
  std::vector<int> arrivals_;   // the cell of each value in charge_
  std::vector<int> sources_;    // the cell of each value in a Field, halo included
};

}  // namespace devia
