"""The bootstraps of the chain ladder."""
