"""Models of paid and incurred claims together."""
