"""Batches of runs, on this machine or on Slurm, and the paper's tables. See docs/batches.md."""

from uccuts.experiments.folder import read_batch

__all__ = ["read_batch"]
