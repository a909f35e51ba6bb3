"""The manual's links lead somewhere, the README lists its pages, and its commands are the program's."""

import re
from pathlib import Path

import pytest

from lineside.cli import main

ROOT = Path(__file__).resolve().parents[1]
README = ROOT / "README.md"
PAGES = sorted([*ROOT.glob("docs/**/*.md"), ROOT / "sample_surveys" / "README.md"])


def prose(page: Path) -> str:
    return re.sub(r"^```.*?^```", "", page.read_text("utf-8"), flags=re.DOTALL | re.MULTILINE)


def links(page: Path, text: str) -> list[tuple[Path, str]]:
    """The file and anchor of each relative link and picture."""
    found = re.findall(r'(?:\]\(|<img src=")([^)"\s]+)', re.sub(r"`[^`\n]*`", "", text))
    parts = [target.partition("#") for target in found if ":" not in target]
    return [((page.parent / name).resolve() if name else page, anchor) for name, _, anchor in parts]


def anchors(page: Path) -> set[str]:
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-") for heading in headings}


def test_every_link_and_picture_resolves():
    broken = [
        f"{page.relative_to(ROOT)}: {target.name}#{anchor}"
        for page in [README, *PAGES]
        for target, anchor in links(page, prose(page))
        if not target.exists() or (anchor and anchor not in anchors(target))
    ]
    assert broken == []


def test_every_page_is_in_the_readmes_table():
    table = "\n".join(line for line in prose(README).splitlines() if line.startswith("|"))
    assert set(PAGES) - {target for target, _ in links(README, table)} == set()


def test_the_commands_page_has_each_command_with_its_options(capsys):
    def usage(*command: str) -> str:
        with pytest.raises(SystemExit):
            main([*command, "--help"])
        return capsys.readouterr().out

    def options(text: str) -> set[str]:
        shared = {"--help", "--language", "--force", "--discard-gis-edits", "--allow-host"}
        return set(re.findall(r"--[a-z][a-z-]*", text)) - shared

    page = prose(ROOT / "docs/reference/commands.md")
    rows = dict(re.findall(r"^\| `lineside ([a-z-]+) ([^`]*)`", page, re.MULTILINE))
    rows["export"] += page.split("## Export")[1].split("## ")[0]
    assert set(rows) == set(re.search(r"\{(check,.*?)\}", usage())[1].split(","))
    for command, row in rows.items():
        assert options(row) == options(usage(command).split("\n\n")[0]), command


def test_every_page_is_in_the_manuals_contents():
    contents = ROOT / "docs" / "README.md"
    assert set(PAGES) - {contents} - {target for target, _ in links(contents, prose(contents))} == set()
