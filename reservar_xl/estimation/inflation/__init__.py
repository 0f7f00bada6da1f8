"""The inflation-adjusted chain ladder."""
