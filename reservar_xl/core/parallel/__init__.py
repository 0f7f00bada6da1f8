"""Long jobs: numbered tasks on every core or on a cluster, resumed from a checkpoint."""
