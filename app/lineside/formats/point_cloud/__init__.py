"""Point clouds, and the cache that makes them quick to open."""
