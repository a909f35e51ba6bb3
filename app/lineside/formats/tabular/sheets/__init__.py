"""Parts of a project as rows of text that the user can change, cell by cell."""
