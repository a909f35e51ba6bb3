"""A file for each stem of a survey folder: what its rows mean, whatever format they came in."""
