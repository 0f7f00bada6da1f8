"""What the models share: their result, their checks of the data, and their stages."""
