"""Tests of the models themselves: where known outcomes fall in their distributions."""
