"""What each column of a listing holds."""
