"""The list of deliverables, those for the site and for other programs, and their previews."""
