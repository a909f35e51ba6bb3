"""The window beside the track: a GNSS receiver's position, and the work that is done from it."""
