#pragma once

#include <memory>
#include <optional>

#include "collisions/transport_moments.hpp"
#include "devia/collisions/langevin.hpp"
#include "physics/collision_term.hpp"

namespace devia {

/// The step of Landau collisions for signed particles that carry heat: among ions, in a magnetic field, or in
/// a box so uneven that each cell must look after itself.
///
/// The bulk has its moments solved for, as near any Maxwellian. The fast tail is left to its particles, since
/// no polynomial holds an electron at 15 thermal speeds. They scatter exactly, and the bulk takes up the
/// momentum and energy that they lose.
class TransportStep {
 public:
  using Job = CollisionTerm::Job;
  using Outcome = CollisionTerm::Outcome;

  TransportStep(Kernel kernel, bool beams) : kernel_(kernel), beams_(beams) {}

  /// `tau` is `dt` in the electrons' own collision times.
  void collide(Particles& particles, Particles& coarse, const Job& job, double dt, double tau, Random& random,
               Laps& laps, Outcome& outcome);

  /// The steady stress and heat flux for a unit drive, in collision times. `ions` is Z n_b/ρ.
  std::array<double, 2> response_times(double ions) {
    return equations_for(0, ions, HUGE_VAL, false).response_times(ions);
  }

 private:
  /// The tail's moments, and the momentum that the ions give it.
  struct Tail {
    LowMoments start{}, mean{}, end{};
    Vec3 friction{};
  };

  TransportMoments& equations_for(std::size_t count, double ions, double tau, bool slow_first);
  Particles& partners_for(const Particles& bulk, Particles& coarse, const Job& job, const LowMoments& moments,
                          Random& random);
  /// Returns the momentum that the ions give them in the mean, over √T.
  Vec3 scatter(Particles& particles, Particles& partners, const Job& job, double tau, Random& random) const;
  Tail collide_tail(Particles& partners, const Job& job, const Vec3& turn, double tau, double cut,
                    bool redrawn, Random& random);

  Kernel kernel_;
  bool beams_;
  Langevin langevin_;
  Gyration gyration_;
  std::array<std::unique_ptr<TransportMoments>, 4> equations_;  // each made when it is first needed
  Particles tail_{1};  // these three take the streams of the first cell
  Particles spare_{1};
  Particles own_partners_{1};
};

}  // namespace devia
