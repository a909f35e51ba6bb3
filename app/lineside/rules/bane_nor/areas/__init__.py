"""Shunting signals, shunting areas and work areas (chapters 3 and 18 to 22)."""
