"""Finding long tables, listings and pivot tables on a sheet."""
