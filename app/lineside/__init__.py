"""Place lineside equipment along a railway and check it against a rule book."""

__version__ = "0.1.0"
