"""Bayesian models, sampled by Markov chains."""
