"""Data that is not taken at face value: exclusions, stand-ins for zero, and negative books."""
