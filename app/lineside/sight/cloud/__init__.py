"""Point clouds as something that blocks sight lines, and as evidence of a survey."""
