#pragma once

#include <cstddef>

#include "devia/core/vec3.hpp"

/// What a deck may ask for. Each limit lies well above real use, and turns a slip into a quick refusal.
namespace devia::limits {

constexpr std::size_t deck_bytes = std::size_t{4} << 20;
constexpr std::size_t expression_length = 10'000;  ///< characters
constexpr std::size_t expression_depth = 64;       ///< nested parentheses
constexpr std::size_t populations = 32;
constexpr std::size_t tables = 64;
constexpr std::size_t table_bytes = std::size_t{1} << 29;  ///< of a text file
constexpr std::size_t table_rows = 10'000'000;
constexpr std::size_t table_cells = std::size_t{1} << 25;  ///< of a mesh
constexpr Count cells_per_axis = 100'000'000;
constexpr Count cells = 100'000'000'000;
constexpr Count steps = 1'000'000'000;
constexpr Count snapshots = 1'000'000;

}  // namespace devia::limits
