#include "particles/deposit.hpp"

#include <gmock/gmock.h>

#include "devia/particles/push.hpp"
#include "samples.hpp"

namespace devia {
namespace {

TEST(Deposit, HasTheSumsOfAnyCellAtAnySpeed) {
  on_each_target([] {
    Random random = seeded();
    for (int trial = 0; trial < 90; ++trial) {
      const double speed = std::pow(10.0, 30 * random.uniform() - 15);
      const double temperature = square(speed);
      Particles particles(1 + trial % 3);
      add_gaussian(particles, trial < 60 ? 1 + trial : random.below(10000) + 1, {300 * speed, -speed, 0},
                   {temperature, temperature, temperature}, random);
      const auto count = static_cast<double>(particles.size());
      const Deposit deposit = deposit_of(particles);
      EXPECT_THAT(deposit.products,
                  testing::Pointwise(testing::DoubleNear(1e-6 * count), multilinear_sums(particles)));

      const Maxwellian m = maxwellian_of(deposit.conserved);
      EXPECT_EQ(m.density, count);
      double heat = 0;
      for (int a = 0; a < 3; ++a) {
        EXPECT_NEAR(m.velocity[a], signed_sum(particles, [a](const Vec3& v) { return v[a]; }) / count,
                    1e-5 * speed);
        heat += signed_sum(particles, [&](const Vec3& v) { return square(v[a] - m.velocity[a]); });
      }
      EXPECT_NEAR(m.temperature, heat / count / 3, 1e-4 * temperature);
    }
  });
}

}  // namespace
}  // namespace devia
