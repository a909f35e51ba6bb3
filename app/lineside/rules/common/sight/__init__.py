"""Turns what a driver can see into findings, the same way for every rule book."""
