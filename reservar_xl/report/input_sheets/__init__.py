"""The sheets that an actuary edits."""
