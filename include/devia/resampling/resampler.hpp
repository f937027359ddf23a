#pragma once

#include <memory>
#include <vector>

#include "devia/deck/config.hpp"
#include "devia/resampling/fourier.hpp"
#include "devia/resampling/pairs.hpp"
#include "devia/velocity/sampler.hpp"

namespace devia {

/// Replaces one cell's signed particles by fewer that stand for the same f_d.
class Resampler {
 public:
  struct Job {
    Maxwellian frame;
    Slopes tilt{};         ///< keeps its name of release 1.0
    double density = 1;    ///< that one old particle adds to the cell
    double gain = 1;       ///< the old weight over the new one; at most 2
    bool smoothed = true;  ///< collisions have had time to smooth f_d since the last resampling
    bool slowly = false;   ///< but took so long that streaming has filled higher modes meanwhile
    /// If positive, f_d's fine structure is of no consequence, and has streamed this many radians further.
    double mixed = 0;
    bool calm = false;  ///< nothing can have put a beam or a foreign tail into the cell
  };

  /// `sampler` must outlive it.
  Resampler(const Config::Resampling& settings, const Box& box, const Sampler& sampler);
  /// Pairs get fine bins along the `fine` axes of velocity, in place of the axes of a box.
  Resampler(const Config::Resampling& settings, int dimensions, const std::array<bool, 3>& fine,
            const Sampler& sampler);

  /// Returns false if the basis that the deck names has erased structure that stood out of the noise.
  bool resample(Particles& particles, const Job& job, Random& random);

 private:
  void project(const Particles& particles, const Basis& basis, const Job& job, Random& random,
               double mixed = 0);
  void transform(const Particles& particles, const Job& job, Random& random);
  bool adopt(Particles& particles, double gain);

  ResamplingBasis choice_;
  const Sampler& sampler_;
  std::vector<Basis> bases_;
  Basis untamed_{shapes.back()};
  std::unique_ptr<FourierResampler> fourier_;
  PairCanceller canceller_;
  Particles fresh_;
};

}  // namespace devia
