"""Writing a report to a file or to the terminal."""
