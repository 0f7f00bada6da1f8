"""The file formats, a module each. Every one gives a Book whose sheets are read on demand."""
