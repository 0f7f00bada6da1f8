"""What the models of individual claims share."""
