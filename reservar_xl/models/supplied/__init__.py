"""Results that the actuary supplies."""
