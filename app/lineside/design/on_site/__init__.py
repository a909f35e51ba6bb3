"""Work beside the track with a GNSS receiver: where am I, staking out, and recording."""
