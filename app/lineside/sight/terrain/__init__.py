"""The terrain model as a surface that blocks sight lines."""
