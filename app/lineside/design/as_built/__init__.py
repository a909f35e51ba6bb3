"""Compares installed objects, as a surveyor measured them, with the design."""
