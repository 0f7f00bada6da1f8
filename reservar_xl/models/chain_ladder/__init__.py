"""The chain ladder and its relatives, with analytic errors."""
