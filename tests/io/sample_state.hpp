#pragma once

#include <gtest/gtest.h>
#include <sys/resource.h>

#include <csignal>
#include <functional>
#include <random>
#include <string>

#include "devia/scheme/state.hpp"
#include "seed.hpp"

namespace devia {

inline Box box_of(int dimensions) {
  Box box;
  box.dimensions = dimensions;
  const Index3 cells{7, 5, 4};
  for (int a = 0; a < dimensions; ++a) {
    box.cells[a] = cells[a];
    box.length[a] = 2.0 + a;
  }
  return box;
}

using Census = std::function<int(Count cell)>;

inline int some_in_most_cells(Count cell) { return static_cast<int>(cell * 7 % 11); }
inline int none_at_all(Count /*cell*/) { return 0; }
inline int all_in_the_first_cell(Count cell) { return cell == 0 ? 500 : 0; }

/// A random state, which does not depend on the ranks. Its fluid is a valid one.
inline State sample_state(const Grid& grid, const Census& census) {
  State state(grid);
  int next = 0;
  Clock::for_each(state.clock, [&]<class T>(const char*, T& value) { value = static_cast<T>(++next); });
  state.clock.method = Method::hdp;
  state.clock.lead = 0.3;
  for (const Cell& cell : grid.cells()) {
    std::mt19937 random(test_seed(cell.number + 1));
    const auto uniform = [&] { return static_cast<float>(random() >> 8U) * 0x1p-24F; };
    State::for_each_field(state, [&](const char*, Field& field) {
      for (int c = 0; c < field.components(); ++c) field[c][cell.at] = uniform() / 3.0;
    });
    state.fluid[0][cell.at] += 1;
    state.fluid[4][cell.at] += 1;
    State::for_each_species(state, [&](const char*, Species& species) {
      for (int i = 0; i < census(cell.number); ++i) {
        species[cell.local].add({4 * uniform() - 2, uniform(), -uniform()}, {uniform(), uniform(), uniform()},
                                &species == &state.particles && i % 3 == 0);
      }
    });
  }
  return state;
}

/// All of a state's bytes on this rank.
inline std::string bytes_of(const State& state) {
  std::string bytes;
  const auto add = [&](const auto& value) {
    bytes.append(reinterpret_cast<const char*>(&value), sizeof(value));
  };
  Clock::for_each(state.clock, [&](const char*, auto value) { add(value); });
  for (const Cell& cell : state.fluid.grid().cells()) {
    State::for_each_field(state, [&](const char*, const Field& field) {
      for (int c = 0; c < field.components(); ++c) add(field[c][cell.at]);
    });
    State::for_each_species(state, [&](const char*, const Species& species) {
      const Particles& particles = species[cell.local];
      add(particles.size());
      for (int s = 0; s < particles.streams(); ++s) {
        for (std::size_t i = 0; i < particles.size(); ++i) add(particles.stream(s)[i]);
      }
    });
  }
  return bytes;
}

/// While it lives, no file of this process can grow past a size, as on a full disk.
class FileSizeLimit {
 public:
  explicit FileSizeLimit(rlim_t bytes) : handler_(std::signal(SIGXFSZ, SIG_IGN)) {
    EXPECT_EQ(::getrlimit(RLIMIT_FSIZE, &before_), 0);
    const rlimit limit{bytes, before_.rlim_max};
    EXPECT_EQ(::setrlimit(RLIMIT_FSIZE, &limit), 0);
  }
  FileSizeLimit(const FileSizeLimit&) = delete;
  FileSizeLimit& operator=(const FileSizeLimit&) = delete;
  ~FileSizeLimit() {
    EXPECT_EQ(::setrlimit(RLIMIT_FSIZE, &before_), 0);
    EXPECT_NE(std::signal(SIGXFSZ, handler_), SIG_ERR);
  }

 private:
  rlimit before_{};
  void (*handler_)(int);
};

}  // namespace devia
