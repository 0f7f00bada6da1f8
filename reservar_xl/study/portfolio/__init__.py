"""Several segments, each a study, and their total."""
