// The test in the paper's appendix: resamples a Maxwellian with T = 2 less one with T = 1, with K = 30.

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <charconv>
#include <chrono>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <numbers>
#include <string>
#include <string_view>

#include "devia/core/error.hpp"
#include "devia/resampling/fourier.hpp"

namespace {

using namespace devia;

constexpr int modes = 30;
constexpr double warm = 2, cool = 1;
constexpr int bins = 100;
constexpr double bin_width = 0.2;  // of the energy |v|²/2
constexpr int even_moments = 6;
constexpr std::string_view usage =
    "usage: devia-resampling-test PARTICLES OUTPUT_DIR\n"
    "Resamples PARTICLES signed particles (such as 2e7), and writes energy.csv, moments.csv and timing.json.";

/// The count of each sign.
std::size_t read_pairs(std::string_view text) {
  double count = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), count);
  const bool in_range = count >= 2 && count <= 5e8 && std::fmod(count, 2) == 0;
  if (error != std::errc() || end != text.data() + text.size() || !in_range) {
    throw InputError(fmt::format("PARTICLES must be an even number from 2 to 5e8, not '{}'", text));
  }
  return static_cast<std::size_t>(count / 2);
}

Particles two_maxwellians(std::size_t pairs, Random& random) {
  Particles particles(1);
  particles.reserve(2 * pairs);
  for (const double temperature : {warm, cool}) {
    const auto draw = [&] { return static_cast<float>(std::sqrt(temperature) * random.normal()); };
    for (std::size_t i = 0; i < pairs; ++i)
      particles.add({draw(), draw(), draw()}, {0.5F}, temperature == cool);
  }
  return particles;
}

/// The mass of each sign for a unit of energy, and the moments ∫v_x^2k f_d.
struct Census {
  Census(const Particles& particles, double weight) {
    for (std::size_t i = 0; i < particles.size(); ++i) {
      const Vec3 v{particles.velocity(0)[i], particles.velocity(1)[i], particles.velocity(2)[i]};
      const auto bin = static_cast<std::size_t>(dot(v, v) / 2 / bin_width);
      if (bin < bins) (particles.negative(i) ? negative : positive)[bin] += weight / bin_width;
      double term = particles.negative(i) ? -weight : weight;
      for (double& moment : moments) {
        moment += term;
        term *= square(v[0]);
      }
    }
  }

  std::array<double, bins> positive{};
  std::array<double, bins> negative{};
  std::array<double, even_moments> moments{};
};

/// The mass of f_d below an energy.
double mass_below(double energy) {
  const auto maxwellian = [](double x) {
    return std::erf(std::sqrt(x)) - 2 * std::sqrt(x / std::numbers::pi) * std::exp(-x);
  };
  return maxwellian(energy / warm) - maxwellian(energy / cool);
}

std::string energy_table(const Census& before, const Census& after) {
  std::string text = "energy,positive_before,negative_before,positive_after,negative_after,exact\n";
  for (int b = 0; b < bins; ++b) {
    const double exact = (mass_below((b + 1) * bin_width) - mass_below(b * bin_width)) / bin_width;
    const std::array row{(b + 0.5) * bin_width, before.positive[b], before.negative[b],
                         after.positive[b],     after.negative[b],  exact};
    text += fmt::format("{:.9g}\n", fmt::join(row, ","));
  }
  return text;
}

std::string moment_table(const Census& before, const Census& after) {
  std::string text = "order,before,after,exact\n";
  double gaussian = 1;  // (2k − 1)!!
  for (int k = 0; k < even_moments; ++k) {
    text += fmt::format("{},{:.9g},{:.9g},{:.9g}\n", 2 * k, before.moments[k], after.moments[k],
                        gaussian * (std::pow(warm, k) - std::pow(cool, k)));
    gaussian *= 2 * k + 1;
  }
  return text;
}

void write(const std::filesystem::path& path, const std::string& text) {
  std::ofstream file(path);
  file << text;
  file.close();
  if (!file) throw RunError(fmt::format("cannot write {}", path.string()));
}

void run(std::size_t pairs, const std::filesystem::path& directory) {
  std::filesystem::create_directories(directory);
  Random random(1, 0, 0, Purpose::start);
  const Particles old = two_maxwellians(pairs, random);
  Particles fresh(1);
  const auto start = std::chrono::steady_clock::now();
  FourierResampler(modes).resample(old, 1, random, fresh);
  const double seconds = std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();

  const double weight = 1 / static_cast<double>(pairs);
  const Census before(old, weight);
  const Census after(fresh, weight);
  write(directory / "energy.csv", energy_table(before, after));
  write(directory / "moments.csv", moment_table(before, after));
  write(directory / "timing.json",
        fmt::format("{{\"modes\": {}, \"particles_before\": {}, \"particles_after\": {}, \"seconds\": {}}}\n",
                    modes, old.size(), fresh.size(), seconds));
  fmt::print("Resampled {} particles to {} in {:.3g} s.\n", old.size(), fresh.size(), seconds);
}

int report(const std::exception& error, int status) {
  std::fprintf(stderr, "devia-resampling-test: %s\n", error.what());
  return status;
}

}  // namespace

int main(int argc, char** argv) try {
  if (argc == 2 && std::string_view(argv[1]) == "--help") {
    fmt::print("{}\n", usage);
    return 0;
  }
  if (argc != 3) throw InputError(std::string(usage));
  run(read_pairs(argv[1]), argv[2]);
  return 0;
} catch (const InputError& error) {
  return report(error, 2);
} catch (const std::exception& error) {
  return report(error, 1);
}
