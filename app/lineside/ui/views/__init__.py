"""The plan and the line diagram, and the gestures on them."""
