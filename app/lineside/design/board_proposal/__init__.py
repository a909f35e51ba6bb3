"""Lays out the marker boards of a line: the book says where they belong, and its rules where they may stand."""
