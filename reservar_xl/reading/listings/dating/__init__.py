"""The dates of a listing, and the origins and ages into which they fall."""
