"""Legal windows: where along the track an object may stand."""
