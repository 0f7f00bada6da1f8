"""Turning a table that has been found into a Triangle."""
