"""The result sheets, one module each. Each gives its sheet and defined names as a Report."""
