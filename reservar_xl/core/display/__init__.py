"""Figures as text, and triangles and results as a notebook shows them."""
