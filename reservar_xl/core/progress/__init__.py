"""How far a long job has come: the work states its stages, and a display reads them."""
