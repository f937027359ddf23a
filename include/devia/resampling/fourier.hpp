#pragma once

#include <memory>

#include "devia/core/random.hpp"
#include "devia/particles/particles.hpp"

namespace devia {

/// The paper's resampling of one cell: expands f_d in the Fourier modes |k| ≤ K/2 along each axis, over the
/// box that holds its particles' velocities, and samples the series again. The series keeps the noise of
/// each mode, so a cell with fewer than about K³ particles may come out with more than it had.
class FourierResampler {
 public:
  /// Takes K. Memory is taken at the first `resample`.
  explicit FourierResampler(int modes);
  FourierResampler(const FourierResampler&) = delete;
  FourierResampler& operator=(const FourierResampler&) = delete;
  ~FourierResampler();

  /// Appends to `fresh` a sample of the series of `old`, with `gain` times as many particles for the same
  /// mass, placed uniformly in the cell. Each mode is right in the mean, and the net mass within one
  /// particle. Neighbours in `fresh` are neighbours in velocity.
  void resample(const Particles& old, double gain, Random& random, Particles& fresh);

 private:
  struct Transforms;

  int modes_;
  std::unique_ptr<Transforms> transforms_;
};

}  // namespace devia
