"""The worksheet formulas: their catalogue, their arguments and the tables they spill."""
