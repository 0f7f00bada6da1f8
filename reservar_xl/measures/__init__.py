"""Figures read off a simulated distribution."""
