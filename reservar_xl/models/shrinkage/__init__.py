"""The paths by which programs import two modules of ``estimation/lasso/``."""
