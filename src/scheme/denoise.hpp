#pragma once

#include <span>

#include "devia/grid/field.hpp"

namespace devia {

/// Collective. Takes the ripple from cell to cell out of a field, by the gain 1 − sin⁴(k Δx/2) along each
/// axis. That halves the power of white noise, and lowers a wave of 16 cells by 0.15 %. Each cell gets its
/// share of the change, by Cell::local.
void denoise(Field& field, std::span<const double> shares);

}  // namespace devia
