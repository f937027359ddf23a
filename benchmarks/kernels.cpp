// Each kernel's time for a particle on each instruction set, beside the machine's own limits.
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <functional>
#include <numeric>
#include <vector>

#include "core/simd_targets.hpp"
#include "devia/collisions/bgk.hpp"
#include "devia/collisions/binary.hpp"
#include "devia/collisions/langevin.hpp"
#include "devia/particles/push.hpp"
#include "devia/particles/thinning.hpp"
#include "devia/velocity/sampler.hpp"
#include "machine/limits.hpp"
#include "particles/departures.hpp"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "../benchmarks/kernels.cpp"
#include <hwy/foreach_target.h>

#include "particles/streams-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace devia::HWY_NAMESPACE {

void draw_normals(Particles& particles, Random& random) {
  RandomLanes dice(random);
  const Streams<float> streams(particles);
  for (std::size_t i = 0, end = particles.size(); i < end; i += lanes) {
    const auto [first, second] = dice.normals();
    store(first, streams[0] + i);
    store(second, streams[1] + i);
  }
}

}  // namespace devia::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace devia {
namespace {

HWY_EXPORT(draw_normals);

constexpr std::size_t count = 4096;  // a cell of the default size

/// The least time of many calls on a fresh cell, in ns a particle.
double nanoseconds(const Particles& cell, const std::function<void(Particles&)>& kernel) {
  Particles particles(cell.dimensions());
  double least = HUGE_VAL;
  for (int trial = 0; trial < 1000; ++trial) {
    particles.clear();
    particles.append(cell);
    const auto start = std::chrono::steady_clock::now();
    kernel(particles);
    least = std::min(
        least, std::chrono::duration<double, std::nano>(std::chrono::steady_clock::now() - start).count());
  }
  return least / count;
}

void run() {
  Random random(1, 0, 0, Purpose::start);
  const auto normal = [&] { return static_cast<float>(random.normal()); };
  Particles cell(1);
  for (std::size_t i = 0; i < count; ++i) cell.add({normal(), normal(), normal()}, {random.offset()});
  Particles partners(1);
  partners.append(cell);
  const Basis basis(shapes[2], 14);
  const Langevin langevin;
  const Sampler sampler;
  const BinaryCollisions binary{Kernel::fixed_angle, 0.1, 1};
  Departures departures;
  Modes modes{};
  Modes stress{};
  stress[basis.low_index(5)] = 1.3;  // gives about `count` particles

  const auto drift_cell = [&](Particles& p) {
    find_departures(p, {0.3, 0, 0}, {true, false, false}, departures);
    drop_leavers(p, departures);
  };
  const std::vector<std::pair<const char*, std::function<void(Particles&)>>> kernels{
      {"kick",
       [&](Particles& p) {
         kick(p, Impulse{{{0.01F, 0.001F}}});
       }},
      {"drift and pack", drift_cell},
      {"13 moments", [&](Particles& p) { measure_low(p, {}, 1); }},
      {"80 moments", [&](Particles& p) { basis.measure(p, {}, 1, modes); }},
      {"Langevin step", [&](Particles& p) { langevin.scatter(p, {}, 0.6, random); }},
      {"scatter off partners", [&](Particles& p) { binary.scatter(p, partners, random); }},
      {"stir, 4 collisions",
       [&](Particles& p) {
         BinaryCollisions{binary.kernel, 0.6, 4}.collide(p, random);
       }},
      {"BGK for pic", [&](Particles& p) { Bgk(BgkScheme::exponential, 0.1).collide(p, random); }},
      {"thinning", [&](Particles& p) { multiply(p, 0.9, random); }},
      {"sampling 80 modes",
       [&](Particles& p) { sampler.emit(basis, stress, {}, {}, 1.0 / count, random, p); }},
      {"2 normal variates",
       [&](Particles& p) {
         HWY_DYNAMIC_DISPATCH(draw_normals)
         (p, random);
       }},
      {"limit: 100 FMA", machine::multiply_add},
      {"limit: cache pass", machine::touch}};

  fmt::print("ns a particle in a cell of {}, and the speed-up over scalar code\n{:<22}", count, "");
  for_each_simd_target([](const std::string& name) { fmt::print("{:>17}", name); });
  for (const auto& kernel : kernels) {
    std::vector<double> times;
    for_each_simd_target(
        [&](const std::string& /*name*/) { times.push_back(nanoseconds(cell, kernel.second)); });
    fmt::print("\n{:<22}", kernel.first);
    for (const double time : times) fmt::print("{:>9.3f} ({:>4.1f}×)", time, times.back() / time);
  }
  fmt::print("\n");
}

}  // namespace
}  // namespace devia

int main() { devia::run(); }
#endif
