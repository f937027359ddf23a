#pragma once

#include <filesystem>

#include "devia/deck/config.hpp"
#include "devia/scheme/state.hpp"

namespace devia {

/// Equal bins in v_x.
struct VelocityBins {
  double lowest = 0;
  double width = 0;
  int count = 0;
};

/// Bins that cover the plasma, with room for what its drifts and its field can turn into heat. They depend
/// on the initial state, the box's size and walls and λ alone, so that runs can be subtracted.
VelocityBins velocity_bins(const Config& config);

/// The memory that `write_phase_space` takes, on all ranks together.
double phase_space_bytes(const Box& box, const VelocityBins& bins);

/// Collective. Writes M, f_d⁺, f_d⁻, f and the coarse f as densities in x and v_x, averaged over y and z,
/// in one iteration of an openPMD series. Throws RunError if the file cannot be written.
void write_phase_space(const std::filesystem::path& path, Method method, const State& state,
                       const VelocityBins& bins, const Units& units = {});

}  // namespace devia
