"""The registered models, a folder for each family."""
