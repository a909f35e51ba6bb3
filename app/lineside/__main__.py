"""Runs the command line as `python -m lineside`."""

import sys

from lineside.cli import main

sys.exit(main())
