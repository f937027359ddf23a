"""Noise-free solutions of axisymmetric 1D decks, and a run's error against them."""
from devia.judge.compare import QUANTITIES, errors, exact_averages, relative_error

__all__ = ["QUANTITIES", "errors", "exact_averages", "relative_error"]
