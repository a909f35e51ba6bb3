"""S-bane rules for platforms, terminal tracks and buffer stops."""
