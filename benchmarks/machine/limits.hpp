#pragma once

#include "devia/particles/particles.hpp"

// What the machine can do at best, on the instruction set in use.
namespace devia::machine {

/// A hundred multiply-adds for each particle, from registers alone.
void multiply_add(Particles& particles);

/// Reads and writes each stream once.
void touch(Particles& particles);

/// Measures both, in ns.
struct Limits {
  Limits();

  double operation;  ///< in float32
  double byte;       ///< read from main memory and written back
};

}  // namespace devia::machine
