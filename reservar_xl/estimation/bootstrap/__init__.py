"""What the bootstraps share: their options, the chunked run, and the checks on its result."""
