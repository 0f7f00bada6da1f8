"""The values that every other part passes around: triangles, simulations and errors."""
