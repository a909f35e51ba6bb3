"""Frozen values: the project, its tracks, objects and obstacles, edits and findings."""
