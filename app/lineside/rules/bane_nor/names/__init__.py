"""The names of chapter 31: how they are checked, and how new objects get them."""
