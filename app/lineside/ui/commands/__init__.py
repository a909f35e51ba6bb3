"""The entries of the menus, a file for each group."""
