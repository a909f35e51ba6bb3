"""Keeps the catalogues in resources/translations in step with the source. See docs/developers/contributing.md."""

import argparse
import ast
import hashlib
import re
import sys
import tempfile
import tomllib
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from string import Formatter

import polib
from filelock import FileLock

from lineside.atomic_files import atomic_write

ROOT = Path(__file__).resolve().parents[1]
FOLDER = ROOT / "resources" / "translations"
SOURCES = ROOT / "app", ROOT / "resources"
CODES = "da", "nb"
WORDED_KEYS = {"label", "plural", "title", "description", "left"}
MNEMONIC = re.compile(r"&(\w)")


def called(node: ast.AST) -> str:
    """The name of the function that a call calls."""
    return getattr(node.func, "id", getattr(node.func, "attr", "")) if isinstance(node, ast.Call) else ""


def literals(node: ast.expr) -> Iterator[str]:
    if isinstance(node, ast.Constant) and isinstance(node.value, str):
        yield node.value
    elif isinstance(node, ast.IfExp):
        yield from literals(node.body)
        yield from literals(node.orelse)


def python_texts(source: str) -> Iterator[str]:
    for node in ast.walk(ast.parse(source)):
        if called(node) in ("tr", "phrase") and node.args:
            yield from literals(node.args[0])
        elif isinstance(node, ast.FunctionDef):
            for rule in (each for each in node.decorator_list if called(each) == "rule"):
                yield " ".join((ast.get_docstring(node) or "").split())
                for title in rule.args[2:3]:
                    yield from literals(title)


def toml_texts(value: object, key: str = "") -> Iterator[str]:
    if isinstance(value, dict):
        for name, each in value.items():
            yield from toml_texts(each, name)
    elif isinstance(value, list):
        for each in value:
            yield from toml_texts(each, key)
    elif isinstance(value, str) and key in WORDED_KEYS:
        yield value


def texts(paths: Iterable[Path] = SOURCES) -> dict[str, Path]:
    """Every text for users in these files and folders, with the first file that holds it."""
    found: dict[str, Path] = {}
    for path in paths:
        for file in sorted([*path.rglob("*.py"), *path.rglob("*.toml")]) if path.is_dir() else [path]:
            source = file.read_text("utf-8")
            for text in toml_texts(tomllib.loads(source)) if file.suffix == ".toml" else python_texts(source):
                if text:
                    found.setdefault(text, file)
    return found


def read(code: str, folder: Path = FOLDER) -> dict[str, str]:
    entries = polib.pofile((folder / f"{code}.po").read_text("utf-8"))
    return {entry.msgid: entry.msgstr for entry in entries.translated_entries()}


def write(code: str, catalogue: Mapping[str, str], folder: Path = FOLDER) -> None:
    entries = polib.POFile(wrapwidth=0)
    entries.header = "Model-written, and not reviewed by a native engineer."
    entries.metadata = {"Language": code, "MIME-Version": "1.0", "Content-Type": "text/plain; charset=UTF-8"}
    entries.extend(polib.POEntry(msgid=text, msgstr=catalogue[text]) for text in sorted(catalogue))
    with atomic_write(folder / f"{code}.po") as draft:
        draft.write_text(str(entries), "utf-8", newline="\n")


def number(text: str) -> str:
    """Made from the text itself, so that it holds while the source around it changes."""
    return f"{int.from_bytes(hashlib.sha256(text.encode()).digest()[:8]) % 10**9:09}"


def fields(text: str) -> set[tuple[str, str | None, str | None]]:
    return {(name, form, conversion) for _, name, form, conversion in Formatter().parse(text) if name is not None}


def fault(text: str, translation: str) -> str:
    """Why the translation cannot stand for the text, or nothing."""
    try:
        if fields(text) != fields(translation):
            return "the {fields} differ"
    except ValueError:
        if [text.count(brace) for brace in "{}"] != [translation.count(brace) for brace in "{}"]:
            return "the braces differ"
    if len(MNEMONIC.findall(text)) != len(MNEMONIC.findall(translation)):
        return "the & mnemonic differs"
    return "" if translation else "it is empty"


def missing(paths: Iterable[Path], folder: Path = FOLDER) -> Iterator[str]:
    catalogues, last = [read(code, folder) for code in CODES], None
    found = texts(paths)
    numbers = [number(text) for text in {*found, *catalogues[0]}]
    for text, file in found.items():
        if not all(text in catalogue for catalogue in catalogues):
            if file != last:
                yield f"# {file.name}"
            last, own = file, number(text)
            shared = sum(other.startswith(own[:6]) for other in numbers) > 1
            yield (own if shared else own[:6]) + " " + text.replace("\n", "\\n")


def add(lines: Iterable[str], known: Iterable[str], folder: Path = FOLDER) -> list[str]:
    """Enter the lines that are sound, and return what is wrong with the others."""
    catalogues, faults = [read(code, folder) for code in CODES], []
    numbers = {text: number(text) for text in known}
    for line in map(str.strip, lines):
        if not line or line.startswith("#"):
            continue
        key, _, rest = line.partition(" ")
        matches = [text for text, own in numbers.items() if own.startswith(key)] if len(key) >= 6 else []
        given = [part.strip().replace("\\n", "\n") for part in rest.split("|")]
        if len(matches) != 1 or len(given) > len(CODES):
            faults.append(f"{key}: expected NUMBER Danish | Bokmål, with a number that 'missing' lists now")
            continue
        text = matches[0]
        before, after = text[: len(text) - len(text.lstrip())], text[len(text.rstrip()) :]
        given = [text if part == "=" else part and before + part + after for part in (given[0], given[-1])]
        if wrong := fault(text, given[0]) or fault(text, given[1]):
            faults.append(f"{key}: {wrong}: {text}")
            continue
        for catalogue, translation in zip(catalogues, given, strict=True):
            catalogue[text] = translation
    for code, catalogue in zip(CODES, catalogues, strict=True):
        write(code, catalogue, folder)
    return faults


def prune(known: Iterable[str], folder: Path = FOLDER) -> None:
    used = set(known)
    for code in CODES:
        write(code, {text: each for text, each in read(code, folder).items() if text in used}, folder)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    commands = parser.add_subparsers(dest="command", required=True)
    commands.add_parser("missing", help="list untranslated texts").add_argument("paths", nargs="*", type=Path)
    commands.add_parser("add", help="read lines of: NUMBER Danish | Bokmål").add_argument("file", nargs="?", type=Path)
    commands.add_parser("find", help="show the translations that hold a word").add_argument("word")
    commands.add_parser("prune", help="drop translations that no source uses")
    options = parser.parse_args()
    if options.command == "missing":
        sys.stdout.writelines(f"{line}\n" for line in missing(options.paths or SOURCES))
        return 0
    if options.command == "find":
        danish, bokmal = map(read, CODES)
        for text in danish:
            line = f"{number(text)} {text} | {danish[text]} | {bokmal.get(text, '')}"
            if options.word.casefold() in line.casefold():
                print(line)
        return 0
    faults, known = [], texts()
    if options.command == "add":
        lines = (options.file.read_bytes() if options.file else sys.stdin.buffer.read()).decode("utf-8-sig")
    with FileLock(Path(tempfile.gettempdir(), f"lineside-translations-{number(str(ROOT))}.lock")):
        if options.command == "add":
            faults = add(lines.splitlines(), known)
        else:
            prune(known)
    sys.stderr.writelines(f"{line}\n" for line in faults)
    return 1 if faults else 0


if __name__ == "__main__":
    sys.exit(main())
