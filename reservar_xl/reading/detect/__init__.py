"""Finding the tables of a sheet that may be triangles."""
