"""Selection sheets: ordinary formulas on the user's cells, which a study then points at."""
