"""The track network: where tracks join, where a train can run, and the turnouts, lines and roles that follow."""
