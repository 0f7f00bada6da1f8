"""The default study's models: chain ladders whose factors drift, and loss ratios that wander."""
