#include "field/multigrid.hpp"

#include <algorithm>
#include <cmath>

#include "devia/core/parallel.hpp"

namespace devia {
namespace {

constexpr Count most_on_last_level = 4096;
/// Chebyshev's two points between 0.3 and 2. The matrix over its diagonal has no eigenvalue above that range,
/// and none below it that the next level cannot hold.
constexpr std::array<double, 2> smoothing_roots{1.751, 0.549};

/// Halves the axes with the finest spacing, rounding up. A point smoother works only along those, so the
/// others wait until the cells are near cubes.
void coarsen(Box& box, Ownership& ownership) {
  double finest = HUGE_VAL;
  for (int a = 0; a < 3; ++a) {
    if (box.cells[a] > 1) finest = std::min(finest, box.spacing(a));
  }
  for (int a = 0; a < 3; ++a) {
    if (box.spacing(a) > 1.45 * finest) continue;
    box.cells[a] -= box.cells[a] / 2;
    for (int& start : ownership[a]) start -= start / 2;
  }
}

/// Interpolation along an axis. It is linear in the positions of the cells' centres, so the coarse cells need
/// not be unions of fine ones.
struct Between {
  Between(int fine_cell, const Box& fine, const Box& coarse, int axis) {
    const double position = (fine_cell + 0.5) * (1.0 * coarse.cells[axis] / fine.cells[axis]) - 0.5;
    below = static_cast<int>(std::floor(position));
    fraction = position - below;
  }

  int below;
  double fraction;
};

/// Adds `share` times one layer of `from` to one of `to`. The bricks differ along that axis alone.
void add_layer(double share, const double* from, const Brick& from_brick, int from_layer, int axis,
               double* to, const Brick& to_brick, int to_layer) {
  if (share == 0 || to_layer < to_brick.begin[axis] || to_layer >= to_brick.end[axis]) return;
  Count run = 1;
  Count runs = 1;
  for (int a = 0; a < 3; ++a) (a < axis ? run : runs) *= a == axis ? 1 : to_brick.extent(a);
  from += run * (from_layer - from_brick.begin[axis]);
  to += run * (to_layer - to_brick.begin[axis]);
  for (Count r = 0; r < runs; ++r, from += run * from_brick.extent(axis), to += run * to_brick.extent(axis)) {
    for (Count i = 0; i < run; ++i) to[i] += share * from[i];
  }
}

/// Calls visit(first, end) for the rows of `part`, as places in `whole`.
template <class Visit>
void for_each_row(Brick part, const Brick& whole, Visit visit) {
  const int length = part.extent(0);
  part.end[0] = part.begin[0] + 1;
  part.for_each([&](const Index3& cell) { visit(whole.place(cell), whole.place(cell) + length); });
}

}  // namespace

Multigrid::Level::Level(const Box& box, MPI_Comm comm, const Ownership& ownership)
    : box(box),
      ownership(ownership),
      own(brick_of(ownership, rank_in(comm))),
      padded(with_halo(own, box.dimensions)),
      charge_halo(box, comm, ownership, devia::grown(own, box.dimensions, Grid::halo)),
      charge(padded.size()),
      solution(padded.size()),
      residual(padded.size()) {
  for (int a = 0; a < 3; ++a) weights[a] = box.cells[a] > 1 ? 1 / square(box.spacing(a)) : 0;
}

Brick Multigrid::Level::grown(int depth) const { return devia::grown(own, box.dimensions, depth); }

/// To second order, so many layers into the halo.
void Multigrid::Level::find_residual(int depth) {
  const Count y = box.dimensions > 1 ? padded.extent(0) : 0;
  const Count z = box.dimensions > 2 ? y * padded.extent(1) : 0;
  for_each_row(grown(depth), padded, [&, w = weights](Count first, Count end) {
    const double* __restrict u = solution.data();
    const double* __restrict b = charge.data();
    double* __restrict r = residual.data();
    for (Count at = first; at < end; ++at) {
      const auto bend = [&](Count stride) { return (u[at + stride] - u[at]) + (u[at - stride] - u[at]); };
      r[at] = b[at] + w[0] * bend(1) + w[1] * bend(y) + w[2] * bend(z);
    }
  });
}

/// One of Jacobi's sweeps, from the residual.
void Multigrid::Level::smooth(int sweep, int depth) {
  const double step = 1 / (2 * smoothing_roots[sweep] * (weights[0] + weights[1] + weights[2]));
  for_each_row(grown(depth), padded, [&](Count first, Count end) {
    for (Count at = first; at < end; ++at) solution[at] += step * residual[at];
  });
}

Multigrid::Multigrid(const Grid& grid) {
  Box box = grid.box();
  Ownership ownership = grid.ownership();
  levels_.emplace_back(box, grid.comm(), ownership);
  while (box.cell_count() > (levels_.size() == 1 ? 1 : most_on_last_level)) {
    Level& fine = levels_.back();
    coarsen(box, ownership);
    join(fine, levels_.emplace_back(box, grid.comm(), ownership), grid.comm());
  }
  if (box.cell_count() > 1) coarsest_.emplace(box, grid.comm(), ownership, -1);
}

/// Plans what the two levels need of other ranks to pass values to each other. Once bricks are thin, each
/// layer is a message.
void Multigrid::join(Level& fine, Level& coarse, MPI_Comm comm) {
  const Brick smoothed = fine.grown(2);
  Brick interpolated{};
  Brick restricted = fine.own;
  bool aligned = true;
  for (int a = 0; a < 3; ++a) {
    const auto below = [&](int cell) { return Between(cell, fine.box, coarse.box, a).below; };
    const auto is_even = [](int start) { return start % 2 == 0; };
    aligned &= coarse.box.cells[a] == fine.box.cells[a] || std::ranges::all_of(fine.ownership[a], is_even);
    if (fine.own.extent(a) == 0) continue;
    interpolated.begin[a] = below(smoothed.begin[a]);
    interpolated.end[a] = below(smoothed.end[a] - 1) + 2;
    for (int i = fine.padded.begin[a]; i < fine.padded.end[a] && coarse.own.extent(a) > 0; ++i) {
      if (below(i) + 1 < coarse.own.begin[a] || below(i) >= coarse.own.end[a]) continue;
      restricted.begin[a] = std::min(restricted.begin[a], i);
      restricted.end[a] = std::max(restricted.end[a], i + 1);
    }
  }
  coarse.solution_halo.emplace(coarse.box, comm, coarse.ownership, interpolated);
  if (!aligned) fine.residual_halo.emplace(fine.box, comm, fine.ownership, restricted);
}

void Multigrid::cycle(const double* charge, double* solution) {
  Level& finest = levels_.front();
  for_each_row(finest.own, finest.padded, [&](Count first, Count end) {
    for (Count at = first; at < end; ++at) finest.charge[at] = *charge++;
  });
  const std::size_t last = levels_.size() - 1;
  for (std::size_t l = 0; l < last; ++l) descend(levels_[l], levels_[l + 1]);
  if (coarsest_) coarsest_->solve(levels_[last].charge.data(), levels_[last].solution.data());
  for (std::size_t l = last; l-- > 0;) {
    ascend(levels_[l], levels_[l + 1]);
    if (auto& halo = levels_[l].solution_halo) halo->fill(levels_[l].solution.data(), std::array{0U});
  }
  for_each_row(finest.own, finest.padded, [&](Count first, Count end) {
    solution = std::copy(&finest.solution[first], &finest.solution[end - 1] + 1, solution);
  });
}

/// Smooths from zero, and restricts the residual by the transpose of the interpolation.
void Multigrid::descend(Level& fine, Level& coarse) {
  fine.charge_halo.fill(fine.charge.data(), std::array{0U});
  fine.residual = fine.charge;
  std::ranges::fill(fine.solution, 0);
  fine.smooth(0, 3);
  fine.find_residual(2);
  fine.smooth(1, 2);
  fine.find_residual(1);
  if (fine.residual_halo) fine.residual_halo->fill(fine.residual.data(), std::array{0U});

  const std::vector<double>* from = &fine.residual;
  Brick from_brick = fine.padded;
  for (int a = 2; a >= 0; --a) {
    Brick brick = from_brick;
    brick.begin[a] = coarse.padded.begin[a];
    brick.end[a] = coarse.padded.end[a];
    std::vector<double>& to = a == 0 ? coarse.charge : scratch_[a - 1];
    to.assign(brick.size(), 0);
    const double scale = 1.0 * coarse.box.cells[a] / fine.box.cells[a];
    for (int i = from_brick.begin[a]; i < from_brick.end[a]; ++i) {
      const Between at(i, fine.box, coarse.box, a);
      for (int j = std::max(at.below, coarse.own.begin[a]); j < std::min(at.below + 2, coarse.own.end[a]);
           ++j) {
        add_layer(scale * (j == at.below ? 1 - at.fraction : at.fraction), from->data(), from_brick, i, a,
                  to.data(), brick, j);
      }
    }
    from = &to;
    from_brick = brick;
  }
}

/// Adds the coarse solution, which needs its halo, and smooths.
void Multigrid::ascend(Level& fine, const Level& coarse) {
  const Brick wanted = fine.grown(2);
  const std::vector<double>* from = &coarse.solution;
  Brick from_brick = coarse.padded;
  for (int a = 0; a < 3; ++a) {
    Brick brick = from_brick;
    brick.begin[a] = fine.padded.begin[a];
    brick.end[a] = fine.padded.end[a];
    std::vector<double>& to = a == 2 ? fine.solution : scratch_[a];
    if (a < 2) to.assign(brick.size(), 0);
    for (int i = wanted.begin[a]; i < wanted.end[a]; ++i) {
      const Between at(i, fine.box, coarse.box, a);
      add_layer(1 - at.fraction, from->data(), from_brick, at.below, a, to.data(), brick, i);
      add_layer(at.fraction, from->data(), from_brick, at.below + 1, a, to.data(), brick, i);
    }
    from = &to;
    from_brick = brick;
  }
  for (const int sweep : {1, 0}) {
    fine.find_residual(sweep);
    fine.smooth(sweep, sweep);
  }
}

}  // namespace devia
