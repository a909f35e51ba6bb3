"""Runs a book's rules on a project, and after an edit only those whose inputs changed."""
