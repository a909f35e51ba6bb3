"""Issuing revisions, and telling what differs between two designs."""
