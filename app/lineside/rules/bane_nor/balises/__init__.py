"""Balise groups, and the borders of level 2."""
