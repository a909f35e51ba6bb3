"""Commands that open, save, import, export and set up a project."""
