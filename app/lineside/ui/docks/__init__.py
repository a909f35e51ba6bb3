"""Optional panels that are built on the shell: layers, underlays, the scheme, and changes since a revision."""
