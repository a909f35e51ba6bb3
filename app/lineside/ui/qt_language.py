"""Makes Qt's own buttons, menus and dialogs follow the program's language."""

import struct
from functools import cache

from PySide6.QtCore import QCoreApplication, QLibraryInfo, QTranslator

from lineside.language import language, phrase, tr

# Qt ships no Bokmål, so the texts of its own that users meet most are in our catalogues.
_QT_TEXTS = (
    *(phrase("Cancel"), phrase("Close"), phrase("Open"), phrase("Save"), phrase("&Yes"), phrase("&No")),
    *(phrase("&Open"), phrase("&Save"), phrase("&Choose"), phrase("&Look in:"), phrase("File &name:")),
    *(phrase("Files of &type:"), phrase("Directory:"), phrase("Name"), phrase("Size"), phrase("Date Modified")),
    *(phrase("&Undo"), phrase("&Redo"), phrase("Cu&t"), phrase("&Copy"), phrase("&Paste"), phrase("Delete")),
    *(phrase("Select All"), phrase("Show Details..."), phrase("Hide Details..."), phrase("Restore Defaults")),
)
_MAGIC = bytes.fromhex("3cb86418caef9c95cd211cbf60a1bddd")
_END, _TRANSLATION, _SOURCE, _HASHES, _MESSAGES = 1, 3, 6, 0x42, 0x69


def translate_qt() -> None:
    application = QCoreApplication.instance()
    assert application
    translator = application.findChild(QTranslator, "language") or QTranslator(application)
    translator.setObjectName("language")
    application.removeTranslator(translator)
    if language() != "en":
        folder = QLibraryInfo.path(QLibraryInfo.LibraryPath.TranslationsPath)
        if translator.load(f"qtbase_{language()}", folder) or translator.load(_compiled(language()), ""):
            application.installTranslator(translator)


@cache  # Qt reads the bytes in place, so they must live on
def _compiled(_code: str) -> bytes:
    """As a .qm file. A QTranslator written in Python would need the interpreter's lock in Qt's own threads."""
    messages, index = b"", []
    for text in _QT_TEXTS:
        index.append((_elf_hash(text.encode()), len(messages)))
        messages += _block(_TRANSLATION, tr(text).encode("utf-16-be")) + _block(_SOURCE, text.encode()) + bytes([_END])
    hashes = b"".join(struct.pack(">II", *entry) for entry in sorted(index))
    return _MAGIC + _block(_HASHES, hashes) + _block(_MESSAGES, messages)


def _block(tag: int, data: bytes) -> bytes:
    return struct.pack(">BI", tag, len(data)) + data


def _elf_hash(data: bytes) -> int:
    value = 0
    for byte in data:
        value = (value << 4) + byte
        value = (value ^ (value & 0xF0000000) >> 24) & 0x0FFFFFFF
    return value or 1
