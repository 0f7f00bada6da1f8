"""Models that use numbers of claims or case reserves beside the amounts."""
