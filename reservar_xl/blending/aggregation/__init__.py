"""Adding segments together."""
