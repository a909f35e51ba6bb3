"""Translates all text for users. docs/developers/contributing.md says how to add a text."""

import re
from collections.abc import Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from contextvars import ContextVar
from functools import cache, lru_cache

from lineside.bundled import bundled

# Each is named in itself, so that users find their own whichever is in force.
LANGUAGES = {"en": "English", "da": "Dansk", "nb": "Norsk bokmål"}

_language = "en"
_texts: Mapping[str, str] = {}
_is_for_programs = ContextVar("is_for_programs", default=False)
_POINT_BEFORE_UNIT = re.compile(r"(?<![\w.-])(\d+)\.(?=\d+ ?(?:(?:m|mm|km|s|sekunder)\b|[‰°%]))")  # not a clause


def language() -> str:
    """Return the code of the language in force, such as `da`."""
    return _language


def set_language(code: str) -> None:
    """Set the language for all threads. Text that has been made already stays as it is."""
    global _language, _texts
    if code not in LANGUAGES:
        raise ValueError(f"unknown language {code!r}")
    _language, _texts = code, {} if code == "en" else _catalogue(code)


def tr(text: str, /, **values: object) -> str:
    """Return `text` in the user's language, with `values` put into its `{fields}`. Floats get its decimal mark."""
    text = _texts.get(text, text)
    if uses_decimal_comma():
        text = _with_commas(text)
        values = {name: _CommaFloat(value) if isinstance(value, float) else value for name, value in values.items()}
    return text.format(**values) if values else text


def uses_decimal_comma() -> bool:
    """Return whether numbers are now written with a comma: in Danish and Bokmål, but not within `for_programs`."""
    return _language != "en" and not _is_for_programs.get()


def local_number(number: str) -> str:
    """Return a number that is written with a point, with the decimal mark that the user reads."""
    return number.replace(".", ",") if uses_decimal_comma() else number


@contextmanager
def for_programs(applies: bool = True) -> Iterator[None]:
    """Keep the decimal point in all text that this thread makes meanwhile, as JSON and data files need."""
    with _marking(applies or _is_for_programs.get()):
        yield


def for_people() -> AbstractContextManager[None]:
    """Return a context that has the language's own decimal mark, also within `for_programs`."""
    return _marking(False)


@contextmanager
def _marking(is_for_programs: bool) -> Iterator[None]:
    token = _is_for_programs.set(is_for_programs)
    try:
        yield
    finally:
        _is_for_programs.reset(token)


class _CommaFloat(float):
    def __format__(self, spec: str) -> str:
        return format(float(self), spec).replace(".", ",")


@lru_cache(maxsize=4096)
def _with_commas(text: str) -> str:
    return _POINT_BEFORE_UNIT.sub(r"\1,", text)


class Term(str):
    """A name in the user's language, with the `key` that stands for it in output for scripts."""

    key: str


def term(key: str, shown: str) -> Term:
    """Return the translated name `shown`, carrying `key` for output that scripts read."""
    named = Term(shown)
    named.key = key
    return named


def phrase(text: str) -> str:
    """Mark text that is declared now and passed to `tr` when it is shown."""
    return text


def in_every_language(text: str) -> set[str]:
    """Return `text` in English and in each translation, for reading what was written in any of them."""
    return {text, *(_catalogue(code).get(text, text) for code in LANGUAGES if code != "en")}


@cache
def _catalogue(code: str) -> Mapping[str, str]:
    import polib

    entries = polib.pofile(bundled("resources", "translations", f"{code}.po").read_text("utf-8"))
    return {entry.msgid: entry.msgstr for entry in entries.translated_entries()}
