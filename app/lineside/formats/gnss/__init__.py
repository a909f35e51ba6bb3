"""Reads what a GNSS receiver sends."""
