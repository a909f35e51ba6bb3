"""The window's core panels and their widgets. They know the session and the views, but not the shell."""
