"""The sampler behind the changing settlement rate model."""
