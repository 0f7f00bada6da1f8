"""From the cells of a study sheet to a checked study."""
