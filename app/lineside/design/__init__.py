"""Where objects go: placing, moving and copying them along the network."""
