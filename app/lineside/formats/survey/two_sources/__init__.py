"""Joins a schematic to surveyed tracks of the same line."""
