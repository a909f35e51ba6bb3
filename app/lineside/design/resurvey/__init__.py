"""Replaces the survey under a design by a new one of the same line."""
