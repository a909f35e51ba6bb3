"""The design of the made-up S-bane line, from which `make_samples.py` writes its survey."""
