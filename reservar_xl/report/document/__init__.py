"""A report as data: sheets, their layout and their styles."""
