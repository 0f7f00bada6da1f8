"""Size-of-loss fits, with parameter uncertainty (White, CARe Meeting 2004)."""
