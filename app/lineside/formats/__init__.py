"""A module for each outside format, and the project store."""
