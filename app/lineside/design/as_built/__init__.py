"""Holds installed objects, as they were measured, against the design."""
