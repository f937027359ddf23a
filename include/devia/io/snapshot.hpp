#pragma once

#include <filesystem>

#include "devia/deck/config.hpp"
#include "devia/scheme/observables.hpp"
#include "devia/scheme/state.hpp"

namespace devia {

/// Collective. Writes the meshes as one iteration of an openPMD series, with the particles if
/// `output.particles` asks for them. Throws RunError if the file cannot be written.
void write_snapshot(const std::filesystem::path& path, const Config& config, const State& state,
                    const Observables& observables);

}  // namespace devia
