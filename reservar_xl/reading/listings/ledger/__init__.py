"""A listing's rows as dated movements, and their sums."""
