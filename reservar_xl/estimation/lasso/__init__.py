"""The stages of the model ``lasso``."""
