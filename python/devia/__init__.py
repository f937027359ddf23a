"""Reads, draws and judges the output of Devia, and runs studies with it."""
