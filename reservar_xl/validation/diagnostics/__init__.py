"""Checks of a model against its data, each ending in a verdict."""
