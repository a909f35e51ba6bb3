"""The change package, what a revision keeps for it, and the part that a deliverable is limited to."""
