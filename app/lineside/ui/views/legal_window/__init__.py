"""Shows where the selected object may stand, and keeps that up to date."""
