"""Takes the manual's pictures anew, by running the tests that stage them. Needs Lineside's test extra."""

import os
import subprocess
import sys
from pathlib import Path

DOCS = Path(__file__).resolve().parent

if __name__ == "__main__":
    settings = {**os.environ, "LINESIDE_PICTURES": str(DOCS / "images")}
    command = [sys.executable, "-m", "pytest", "--quiet", "tests/journeys/test_tutorial.py"]
    command.append("tests/journeys/on_site/test_walk.py")
    sys.exit(subprocess.call(command, cwd=DOCS.parent, env=settings))
