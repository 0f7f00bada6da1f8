"""The sheets that test models against data."""
