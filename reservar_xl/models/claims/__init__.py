"""Models of individual claims."""
