"""The manual's example of a rule book works, and books keep to themselves."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
from importlib.util import resolve_name
from pathlib import Path

from lineside.rules.book import Book, book_names
from pdf_text import text_of

ROOT = Path(__file__).parents[1]


def test_the_book_in_the_manual_checks_and_exports_a_survey(tmp_path):
    for folder in "app/lineside", "resources":
        shutil.copytree(ROOT / folder, tmp_path / folder)
    page = (ROOT / "docs/developers/adding-rules.md").read_text("utf-8")
    files = dict(re.findall(r"^`([^`\n]+)`\n\n```\w+\n(.*?)^```", page, re.M | re.S))
    assert len(files) == 3
    files["line/survey.toml"] = 'name = "Tram"\ncrs = "EPSG:25832"\nrules = "tramway"\n'
    files["line/tracks.csv"] = "track,x,y\n1,520000,6200000\n1,521000,6200000\n"
    files["line/objects.csv"] = (
        "kind,name,track,mileage,direction,side,serves\nmarker_board,Alfa,1,0+200,up,right,\n"
        "marker_board,Bravo,1,0+290,up,right,\nrfid_tag,Tag,1,0+200,,,Alfa\n"
    )
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(exist_ok=True)
        (tmp_path / name).write_text(text, "utf-8")

    def lineside(*words):
        env = {**os.environ, "PYTHONPATH": str(tmp_path / "app")}
        command = [sys.executable, "-m", "lineside", *words]
        return subprocess.run(command, cwd=tmp_path, env=env, capture_output=True, text=True)

    checked = lineside("check", "line", "--format", "json")
    assert checked.returncode == 1, checked.stderr
    assert {(each["object"], each["rule"]): each["status"] for each in json.loads(checked.stdout)["findings"]} == {
        ("Alfa", "T-1"): "fail",
        ("Alfa", "T-2"): "pass",
        ("Bravo", "T-1"): "pass",
        ("Bravo", "T-2"): "fail",
    }
    exported = lineside("export", "line", "--route-book", "book.pdf", "--vtd", "data.xlsx")
    assert exported.returncode == 0, exported.stderr
    assert (tmp_path / "data.xlsx").is_file()
    text = text_of(tmp_path / "book.pdf")
    assert "Made-up tramway rules" in text
    assert "Bravo" in text


def imports_of(path, package):
    for node in ast.walk(ast.parse(path.read_text("utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            module = resolve_name("." * node.level + (node.module or ""), package)
            yield from (f"{module}.{alias.name}" for alias in node.names)


def test_only_a_books_own_modules_import_it():
    books = [f"lineside.rules.{name.replace('-', '_')}." for name in book_names()]
    strays = []
    for path in (ROOT / "app/lineside").rglob("*.py"):
        package = ".".join(path.parent.relative_to(ROOT / "app").parts)
        others = tuple(book for book in books if not f"{package}.".startswith(book))
        strays += [(package, path.name, name) for name in imports_of(path, package) if f"{name}.".startswith(others)]
    assert len(books) > 1
    assert strays == []


def test_a_book_may_fill_in_its_own_route_book_content_field_by_field():
    first, second = (Book(name, {"title": name, "edition": "1"}) for name in ("first", "second"))
    first.showing.face = print
    first.showing.notes.append(print)
    assert (first.showing.face, first.showing.notes) == (print, [print])
    assert (second.showing.face, second.showing.notes) == (None, [])
