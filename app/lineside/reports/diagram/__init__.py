"""Lays out the line diagram, which both the window and the route book draw."""
