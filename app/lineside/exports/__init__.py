"""The list of deliverables, their previews, and the writers of files for the site and for other programs."""
