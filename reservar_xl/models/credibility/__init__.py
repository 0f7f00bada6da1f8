"""What the models that weigh claims to date against a prior have in common."""
