"""A reader for each kind of dataset (tracks, speeds, objects…): what its rows mean, whatever format they came in."""
