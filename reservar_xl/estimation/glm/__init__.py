"""Generalised models of increments: the GLMs and the growth curves, on one solver."""
