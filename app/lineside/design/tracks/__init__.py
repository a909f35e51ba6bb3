"""Edits to the tracks themselves. Each takes a project and returns a new one, or raises `InputError`."""
