"""Building the add-in, installing it, and what it starts."""
