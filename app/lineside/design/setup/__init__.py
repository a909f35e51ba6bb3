"""What a project still lacks before it can be checked in full, and the edits that supply it."""
