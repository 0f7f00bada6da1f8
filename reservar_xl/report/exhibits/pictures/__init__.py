"""The charts that explain a result, each with the points that it plots."""
