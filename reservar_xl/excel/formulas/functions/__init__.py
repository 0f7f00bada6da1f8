"""The worksheet functions, a module for each subject."""
