"""A study set against real run-off."""
