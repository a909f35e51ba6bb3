"""Arrays and maths: centre lines, vertical profiles and coordinate systems."""
