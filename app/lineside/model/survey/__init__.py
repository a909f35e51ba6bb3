"""What a project holds of its surveys, apart from the tracks."""
