"""The one-year view: how far the estimate may move in the next year."""
