"""Experiments on simulated data, whose future is known."""
