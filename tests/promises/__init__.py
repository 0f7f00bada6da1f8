"""What each release promised, and tests that it still holds."""
