"""Bane NOR's train and shunting routes, their flank protection, and the conflicts between them."""
