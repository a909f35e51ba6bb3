"""Formats that hold designed alignments, and may bring speeds and objects with them."""
