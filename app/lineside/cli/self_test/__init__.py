"""`lineside self-test`: the command, its steps, and the files that they read."""
