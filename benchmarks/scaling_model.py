#!/usr/bin/python3
"""A model of a step of hdp in a periodic cube, for weak scaling. docs/clusters.md gives its basis.

    benchmarks/scaling_model.py [MICROSECONDS_A_MESSAGE [GIGABYTES_A_SECOND [NANOSECONDS_A_PARTICLE]]]
"""
import math
import sys
from collections import Counter
from dataclasses import dataclass

CYCLES, COLLECTIVES, GATHERED = 14, 6, 4096  # of a step's three solves
CYCLE_SECONDS = 0.5e-6 / 12  # for a cell


@dataclass
class Traffic:
    """Of the busiest rank, in one step."""

    messages: float = 0
    size: float = 0
    collectives: float = 0

    def exchange(self, own: list[range], wanted: list[range], times: float, numbers: float = 1) -> None:
        """The ranks along each axis `own` these cells, and need those `wanted`."""
        owner = [rank for rank, cells in enumerate(own) for _ in cells]
        sent = Counter(source for rank, cells in enumerate(wanted)
                       for source in {owner[cell % len(owner)] for cell in cells} - {rank})
        self.messages += times * 3 * max(sent.values(), default=0)
        self.size += times * numbers * 8 * max(len(a) ** 3 - len(b) ** 3 for a, b in zip(wanted, own))


def grown(bricks: list[range], depth: int) -> list[range]:
    return [range(cells.start - depth, cells.stop + depth) if cells else cells for cells in bricks]


def add_cycles(fine: list[range], total: Traffic) -> None:
    """As Multigrid::cycle, and the product with the matrix, which a solve's first iteration does without."""
    total.exchange(fine, grown(fine, 2), CYCLES - 3)
    while True:
        coarse = [range(-(-cells.start // 2), -(-cells.stop // 2)) for cells in fine]
        ratio = coarse[-1].stop / fine[-1].stop
        total.exchange(fine, grown(fine, 3), CYCLES)
        if any(cells.start % 2 for cells in fine):
            total.exchange(fine, grown(fine, 2), CYCLES)
        if coarse[-1].stop ** 3 <= GATHERED:
            break
        total.exchange(coarse, [
            range(math.floor((cells.start + 0.5) * ratio - 0.5), math.floor((cells.stop - 0.5) * ratio + 1.5))
            if cells else cells for cells in grown(fine, 2)], CYCLES)
        fine = coarse
    total.size += CYCLES * 8 * coarse[-1].stop ** 3
    total.collectives += CYCLES + COLLECTIVES


def traffic(side: int, brick: int, per_cell: float, poisson: bool) -> Traffic:
    """`side` ranks lie along each axis."""
    bricks = [range(rank * brick, (rank + 1) * brick) for rank in range(side)]
    total = Traffic(messages=18, size=1.8 * per_cell * 6 * brick**2, collectives=2)
    total.exchange(bricks, grown(bricks, 3), 5, 28 / 5)
    total.exchange(bricks, grown(bricks, 1), 1, 8)
    if poisson:
        total.exchange(bricks, grown(bricks, 3), 3)
        add_cycles(bricks, total)
    return total


def main(latency: float = 2, bandwidth: float = 1, particle: float = 28) -> None:
    print("| field | cells, particles a cell | ranks | messages | work (ms) | traffic (ms) | share of work |")
    print("|---|---|--:|--:|--:|--:|--:|")
    for poisson, brick, per_cell in (True, 16, 200), (True, 32, 1000), (False, 16, 200):
        for side in 3, 10, 46:
            sent = traffic(side, brick, per_cell, poisson)
            work = brick**3 * (per_cell * particle * 1e-9 + poisson * CYCLES * CYCLE_SECONDS)
            hops = sent.messages + 2 * math.log2(side**3) * sent.collectives
            waiting = hops * latency * 1e-6 + sent.size / bandwidth * 1e-9
            print(f"| {'Poisson' if poisson else 'ambipolar'} | {brick}³, {per_cell:,} | {side**3:,} | "
                  f"{sent.messages:,.0f} | {1e3 * work:,.0f} | {1e3 * waiting:.1f} | "
                  f"{100 * work / (work + waiting):.0f} % |")


if __name__ == "__main__":
    main(*map(float, sys.argv[1:4]))
