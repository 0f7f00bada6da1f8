"""The results of a portfolio."""
