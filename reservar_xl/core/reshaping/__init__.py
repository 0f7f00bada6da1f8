"""A triangle on other ages or at another date, and in the shapes of other libraries."""
