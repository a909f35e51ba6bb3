"""Emergency stop areas, and the tunnels that derailment indicators guard."""
