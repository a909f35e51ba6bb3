"""Runs the command line as `python -m lineside`."""

import sys
from multiprocessing import freeze_support

from lineside.cli import main

freeze_support()  # in a built folder, a worker process starts this program anew
sys.exit(main())
