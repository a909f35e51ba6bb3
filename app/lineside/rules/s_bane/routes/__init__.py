"""S-bane routes, with their lengths, speeds, overlaps and protection."""
