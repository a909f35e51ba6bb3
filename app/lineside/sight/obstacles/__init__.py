"""Surveyed obstacles, boards, platforms and tunnels as solids that block sight lines."""
