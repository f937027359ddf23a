"""Noise-free solutions for electrons among fixed ions, varying in x, at any temperature contrast."""
from devia.judge.harmonic.solver import Plasma, Solver, solve

__all__ = ["Plasma", "Solver", "solve"]
