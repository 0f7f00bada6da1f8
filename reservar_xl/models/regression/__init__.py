"""Regressions and curves fitted to the increments."""
