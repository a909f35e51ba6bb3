"""The layouts of stations, sidings and block posts."""
