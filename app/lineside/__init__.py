"""Place lineside equipment along a railway and check it against a rule book."""

import os

__version__ = "0.1.0"

# Our matrices have two or three columns. NumPy's threads make their products no quicker, and spin after each.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
