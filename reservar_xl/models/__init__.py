"""Reserving models, one module each, and the registry of their names and options."""
