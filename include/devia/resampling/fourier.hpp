#pragma once

#include <memory>

#include "devia/core/random.hpp"
#include "devia/particles/particles.hpp"

namespace devia {

/// The paper's resampling of one cell: expands f_d in K³ Fourier modes over the box that holds its
/// particles' velocities, and samples the series again.
class FourierResampler {
 public:
  explicit FourierResampler(int modes);
  FourierResampler(const FourierResampler&) = delete;
  FourierResampler& operator=(const FourierResampler&) = delete;
  ~FourierResampler();

  /// Appends to `fresh` a sample of the series of `old`, with `gain` times as many particles for the same
  /// mass, placed uniformly in the cell.
  void resample(const Particles& old, double gain, Random& random, Particles& fresh);

 private:
  struct Transforms;
  std::unique_ptr<Transforms> transforms_;
};

}  // namespace devia
