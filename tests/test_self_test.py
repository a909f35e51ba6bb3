"""The self-test tells a broken installation, and nothing that Lineside does needs a network."""

import re
import runpy
import shutil
import subprocess
import sys
import tomllib
from importlib import metadata

import pytest

from building import ROOT
from lineside.cli import main
from lineside.cli.self_test import synthetic_files

IMPORT = re.compile(r"^ *(?:from (\w+)[\w.]* import |import (\w+)[\w.]*(?: as \w+)?$)", re.MULTILINE)
# The hook ends the process, as an exception might be caught. It sees Python's sockets, but not those of compiled code.
GUARD = """
import os, sys

def guard(event, arguments):
    if event.startswith("socket.") and event != "socket.gethostname":  # on Windows, `platform` asks for our own name
        print(event, file=sys.stderr, flush=True)
        os._exit(99)

sys.addaudithook(guard)
"""
MAIN_JOB = """
from lineside.cli import main

assert main(["import", sys.argv[1], "--out", "line.gpkg"]) == 0
assert main(["check", "line.gpkg"]) == 1
assert main(["export", "line.gpkg", "--route-book", "book.pdf", "--vtd", "tables.xlsx"]) == 0
assert main(["line.gpkg", "--screenshot", "window.png"]) == 0
assert main(["self-test", "--only", "read"]) == 0
"""


def without_network():
    """The words that start a program with no network device, where that is permitted."""
    words = ["unshare", "--map-root-user", "--net"]
    permitted = shutil.which("unshare") and subprocess.run([*words, "true"], capture_output=True).returncode == 0
    return words if permitted else []


def guarded(code, folder, *arguments):
    words = [*without_network(), sys.executable, "-c", GUARD + code, *arguments]
    return subprocess.run(words, cwd=folder, capture_output=True, text=True, timeout=300)


def test_the_main_job_needs_no_network(tmp_path):
    done = guarded(MAIN_JOB, tmp_path, ROOT / "sample_surveys" / "fjernbane")
    assert done.returncode == 0, done.stdout + done.stderr
    assert "ok      Read .laz" in done.stdout
    assert {path.name for path in tmp_path.iterdir()} >= {"line.gpkg", "book.pdf", "tables.xlsx", "window.png"}


def test_the_guard_notices_a_socket(tmp_path):
    assert guarded("import socket; socket.socket()", tmp_path).returncode == 99


def test_a_broken_step_fails_and_the_others_go_on(monkeypatch, capsys):
    monkeypatch.setattr(synthetic_files, "_KOF", synthetic_files._KOF.replace("500300.000", "500300.100"))
    assert main(["self-test", "--only", "read"]) == 1
    *steps, summary = capsys.readouterr().out.splitlines()
    (failed,) = [line for line in steps if not line.startswith("ok ")]
    assert failed.startswith("FAILED  Read .kof") and failed.endswith("(end).")
    assert summary.startswith(f"Steps that failed: 1 of {len(steps)}.")


@pytest.mark.slow
def test_the_self_contained_folder_leaves_out_no_module_that_the_product_imports():
    statements = {
        line.partition("#")[0].strip()
        for path in (ROOT / "app").rglob("*.py")
        for line in path.read_text("utf-8").splitlines()
        if IMPORT.match(line) and "lineside" not in line and "__future__" not in line and "(" not in line
    }
    code = "\n".join(["import sys; sys.modules['requests'] = None", *sorted(statements)])
    code += "\nprint(*(name for name, module in sys.modules.items() if module))"
    loaded = set(subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout.split())
    assert "scipy.spatial" in loaded
    assert loaded & set(runpy.run_path(str(ROOT / "packaging" / "trimming.py"))["MODULES"]) == set()


def test_the_dependencies_are_what_the_product_imports():
    imported = set()
    for path in (ROOT / "app").rglob("*.py"):
        imported.update(map("".join, IMPORT.findall(path.read_text("utf-8"))))
    owners = metadata.packages_distributions()
    needed = {owner for name in imported - sys.stdlib_module_names - {"lineside"} for owner in owners[name]}
    declared = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]["dependencies"]
    assert {name.lower().replace("_", "-") for name in needed} == {
        re.match(r"[\w-]+", text)[0].lower() for text in declared
    }
