"""Development factors, their variances, tails and the projection."""
