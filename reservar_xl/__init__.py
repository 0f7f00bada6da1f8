"""ReserVar XL."""
