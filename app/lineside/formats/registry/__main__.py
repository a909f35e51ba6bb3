"""Writes the table of formats into the manual: `python -m lineside.formats.registry docs/reference/surveys.md`."""

import sys
from pathlib import Path

from lineside.formats.registry import with_manual_table

if __name__ == "__main__":
    page = Path(sys.argv[1])
    page.write_text(with_manual_table(page.read_text("utf-8")), "utf-8", newline="\n")
