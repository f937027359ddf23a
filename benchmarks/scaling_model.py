#!/usr/bin/python3
"""A model of a step of hdp in a periodic cube, for weak scaling. docs/clusters.md gives its basis.

    benchmarks/scaling_model.py [MICROSECONDS_A_MESSAGE [GIGABYTES_A_SECOND [NANOSECONDS_A_PARTICLE]]]
"""
import math
import sys
from dataclasses import dataclass

CYCLES, COLLECTIVES, GATHERED = 18, 7, 4096  # of a step's three solves
CYCLE_SECONDS = 0.5e-6 / 12  # for a cell


@dataclass
class Traffic:
    """Of one rank, in one step."""

    messages: float = 0
    size: float = 0
    collectives: float = 0

    def exchange(self, width: float, times: float, numbers: float = 1) -> None:
        self.messages += times * 6 * math.ceil(3 / width)
        self.size += times * numbers * 8 * ((width + 6) ** 3 - width**3)


def traffic(side: int, brick: int, per_cell: float, poisson: bool) -> Traffic:
    """`side` ranks lie along each axis."""
    total = Traffic(messages=18, size=1.8 * per_cell * 6 * brick**2, collectives=2)
    total.exchange(brick, 6, 6)
    if not poisson:
        return total
    cells = side * brick
    while cells == side * brick or cells**3 > GATHERED:
        total.exchange(cells / side, CYCLES * (2 if cells % (2 * side) == 0 else 3))
        cells -= cells // 2
    total.size += CYCLES * 8 * cells**3
    total.collectives += CYCLES + COLLECTIVES
    return total


def main(latency: float = 2, bandwidth: float = 1, particle: float = 45) -> None:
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
