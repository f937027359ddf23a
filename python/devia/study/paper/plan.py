"""The sizes of the paper's experiments, in full and cut down to a few minutes."""
from __future__ import annotations

from dataclasses import dataclass
from typing import Mapping, Sequence

from devia.deck import Deck
from devia.study.problems import wave

PAPER_LANDAU = {"collisions.kernel": "takizuka-abe", "particles.coarse_ratio": "1",
                "resampling.basis": "fourier", "resampling.modes": "30", "resampling.threshold": "0.9",
                "resampling.margin": "1.1"}
PAPER_BGK = {"collisions.bgk_scheme": "explicit"}


@dataclass(frozen=True)
class Case:
    title: str
    alpha: float
    bgk: float | None  # the frequency, or None for Landau collisions


CASES = {"bgk_linear": Case("BGK, μ = 1, α = 0.01", 0.01, 1),
         "bgk_nonlinear": Case("BGK, μ = 1, α = 0.4", 0.4, 1),
         "bgk_near_fluid": Case("BGK, μ = 10, α = 0.4", 0.4, 10),
         "landau_linear": Case("Landau, α = 0.01", 0.01, None),
         "landau_nonlinear": Case("Landau, α = 0.4", 0.4, None)}


@dataclass(frozen=True)
class Plan:
    as_printed: bool  # the paper's kernel, resampling, ratio and BGK scheme, not Devia's defaults
    cells: int
    damping_weights: Mapping[str, float]  # of hdp, by case
    damping_pic_weight: float
    norm_cells: int  # in the experiments that use the paper's norm
    weights: Mapping[str, Sequence[float]]  # by method; the last is the reference's
    cost_counts: Mapping[str, Sequence[int]]  # particles a cell, by method
    cost_reference: int
    order_particles: int  # in the whole box
    resampled: int
    end: float = 5

    def deck(self, alpha: float, bgk: float | None = None, cells: int | None = None) -> Deck:
        cells = cells or self.cells
        scheme = PAPER_LANDAU if bgk is None else PAPER_BGK
        return wave(alpha, bgk).updated({
            "grid.cells": cells, "time.end": f"{self.end:g}", "time.step": f"4*pi/{cells}/10",
            "output.phase_space": True, **(scheme if self.as_printed else {})})


# A reference 16 times finer than the finest run adds 3 % to that run's error. The paper's, twice as fine,
# adds 22 % and bends the slope.
FULL = Plan(
    as_printed=True, cells=400, damping_weights=dict.fromkeys(CASES, 5e-7), damping_pic_weight=5e-7,
    norm_cells=400, weights=dict.fromkeys(("hdp", "pic"), (1e-5, 5e-6, 2.5e-6, 1.25e-6, 1.25e-6 / 16)),
    cost_counts={"hdp": (250, 1000, 4000), "pic": (4000, 16000, 64000)}, cost_reference=64000,
    order_particles=8_000_000, resampled=20_000_000)
QUICK = Plan(
    as_printed=False, cells=64,
    damping_weights={"bgk_linear": 1e-7, "bgk_nonlinear": 4e-6, "bgk_near_fluid": 1e-6, "landau_linear": 1e-7,
                     "landau_nonlinear": 4e-6},
    damping_pic_weight=1e-5, norm_cells=32,
    weights={"hdp": (1.6e-5, 8e-6, 4e-6, 2e-6, 2e-6 / 16), "pic": (1.6e-4, 8e-5, 4e-5, 2e-5, 2e-5 / 16)},
    cost_counts={"hdp": (2000, 8000, 32000), "pic": (8000, 32000, 128000)}, cost_reference=256000,
    order_particles=1_000_000, resampled=20_000_000)
