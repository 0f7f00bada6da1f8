"""Chain ladders whose development drifts: the models of the default study."""
