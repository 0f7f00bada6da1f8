"""Numbers of claims, and the methods that use them beside the amounts."""
