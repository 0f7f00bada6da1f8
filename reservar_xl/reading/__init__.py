"""Files to cells, and cells to triangles."""
