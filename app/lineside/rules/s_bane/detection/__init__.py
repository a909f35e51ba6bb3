"""S-bane rules for axle counters, track sections, points and derailers."""
