"""Track data and derived tables as plain rows, whatever shows or writes them."""
