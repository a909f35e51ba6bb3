"""Turns the files of a survey into a project: finds them, reads them, and keeps account of what is left."""
