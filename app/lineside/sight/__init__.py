"""The obstacle scene, and what a driver sees of a board."""
