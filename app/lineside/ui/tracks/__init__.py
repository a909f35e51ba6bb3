"""Editing tracks in the window: the commands, their mouse tools and dialogs, and the selected track's form."""
