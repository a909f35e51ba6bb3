"""Train detection, and the equipment at points and derailers."""
