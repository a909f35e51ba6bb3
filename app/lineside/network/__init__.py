"""What follows from the tracks: where they join, and where a train can run."""
