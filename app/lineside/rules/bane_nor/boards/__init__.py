"""Bane NOR rules for marker boards and signs."""
