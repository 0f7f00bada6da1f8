"""The sheets of a study's results."""
