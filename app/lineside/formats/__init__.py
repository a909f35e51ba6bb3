"""Readers of every outside format, the import of surveys, and the project file."""
