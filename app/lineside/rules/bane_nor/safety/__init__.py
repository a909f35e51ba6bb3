"""Bane NOR rules for the safety distance and safety zone after a marker board."""
