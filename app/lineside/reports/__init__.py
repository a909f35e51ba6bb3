"""Symbols, the line diagram and the deliverables, all free of Qt."""
