"""Sweeps, their statistics and their figures."""
