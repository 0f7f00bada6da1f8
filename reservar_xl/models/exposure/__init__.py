"""Models that lean on premium."""
