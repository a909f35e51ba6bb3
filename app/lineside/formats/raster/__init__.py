"""Pictures and grids: terrain, orthophotos and photos."""
