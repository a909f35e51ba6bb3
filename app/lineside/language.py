"""Translates all text for users. docs/developers/contributing.md says how to add a text."""

from collections.abc import Mapping
from functools import cache

from lineside.bundled import bundled

# Each is named in itself, so that users find their own whichever is in force.
LANGUAGES = {"en": "English", "da": "Dansk", "nb": "Norsk bokmål"}

_language = "en"
_texts: Mapping[str, str] = {}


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
    """Return `text` in the user's language, with `values` put into its `{fields}`."""
    text = _texts.get(text, text)
    return text.format(**values) if values else text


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
