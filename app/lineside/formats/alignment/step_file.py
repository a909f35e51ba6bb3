"""Reads the text form of IFC (ISO 10303-21). An entity's values are parsed only when they are asked for."""

import re
from collections import defaultdict
from dataclasses import dataclass
from functools import cached_property

from lineside.errors import InputError
from lineside.language import tr
from lineside.progress import checkpoint

DEEPEST = 64
_LARGEST_NUMBER = 1e11

_GAP = r"(?:\s++|/\*.*?\*/)*+"
_STATEMENT = re.compile(
    rf"{_GAP}(?:#(\d{{1,18}}){_GAP}={_GAP})?([\w-]*+)((?:[^';/]++|'[^']*+'|/\*.*?\*/|/(?!\*))*+);", re.DOTALL | re.ASCII
)
_TOKEN = re.compile(
    rf"{_GAP}(?:'(?P<text>(?:[^']++|'')*+)'|#(?P<link>\d{{1,18}})|\.(?P<word>[A-Za-z]\w*)\."
    r"|(?P<number>[-+]?\d++\.?\d*+(?:[Ee][-+]?\d++)?)|(?P<open>\w*+\s*+\()|(?P<sign>[,)$*]))",
    re.DOTALL | re.ASCII,
)
_ESCAPE = re.compile(r"\\X([24])\\([0-9A-F]*+)\\X0\\|\\X\\([0-9A-F]{2})|\\S\\([ -~])|\\\\")


class EntityReference(int):
    """The number of another entity."""


@dataclass(eq=False)
class Entity:
    """A numbered entity of a STEP file. Values are asked for by their place in the schema, from 0."""

    file: "StepFile"
    id: int
    type: str
    source: str

    def damaged(self) -> InputError:
        return InputError(tr("#{id} ({type}) is damaged. Export the file again.", id=self.id, type=self.type[:60]))

    @cached_property
    def values(self) -> list[object]:
        stack: list[list[object]] = [[]]
        typed: list[bool] = []
        at, after_value = 0, False
        while (token := _TOKEN.match(self.source, at)) and len(stack) <= DEEPEST:
            at, sort = token.end(), token.lastgroup or ""
            text = token[sort]
            if sort == "sign" and text in ",)":
                if not typed or not (after_value or (text == ")" and not stack[-1])):
                    break
                after_value = text == ")"
                if after_value:
                    done = stack.pop()
                    if len(stack) == 1:
                        return done
                    stack[-1].append(done[0] if typed.pop() and done else done)  # IFCLENGTHMEASURE(1.) is 1
            elif after_value:
                break
            elif sort == "open":
                stack.append([])
                typed.append(text != "(")
            else:
                after_value = True
                stack[-1].append(_value(sort, text))
        raise self.damaged()

    @property
    def is_sound(self) -> bool:
        """Whether the entity's values can be parsed."""
        try:
            return self.values is not None
        except InputError:
            return False

    def get(self, index: int) -> object:
        return self.values[index] if index < len(self.values) else None

    def text(self, index: int) -> str:
        return value.strip() if isinstance(value := self.get(index), str) else ""

    def number(self, index: int, default: float | None = None) -> float:
        return default if self.get(index) is None and default is not None else self._number(self.get(index))

    def numbers(self, index: int) -> list[float]:
        """Two or three coordinates, as three."""
        if not isinstance(values := self.get(index), list) or len(values) not in (2, 3):
            raise self.damaged()
        return [*map(self._number, values), 0.0][:3]

    def link(self, index: int, *types: str) -> "Entity":
        """Return the entity that a value refers to. Refuse one that is missing, or is of none of the given `types`."""
        found = self._linked(self.get(index))
        if types and found.type not in types:
            raise self.damaged()
        return found

    def links(self, index: int) -> list["Entity"]:
        """Return the entities that a value refers to, whether it is a list, one reference or unset."""
        value = self.get(index)
        return [] if value is None else [self._linked(item) for item in (value if isinstance(value, list) else [value])]

    def links_found(self, index: int) -> list["Entity"]:
        """Return the entities that a value refers to, passing over any that the file lacks."""
        value, entities = self.get(index), self.file.entities
        items = value if isinstance(value, list) else [value]
        return [entities[item] for item in items if isinstance(item, EntityReference) and item in entities]

    def _number(self, value: object) -> float:
        if not isinstance(value, float) or abs(value) > _LARGEST_NUMBER:
            raise self.damaged()
        return value

    def _linked(self, value: object) -> "Entity":
        if not isinstance(value, EntityReference) or value not in self.file.entities:
            raise self.damaged()
        return self.file.entities[value]


class StepFile:
    """The entities of a STEP file, by number and by type."""

    def __init__(self, text: str) -> None:
        self.schema = ""
        self.entities: dict[int, Entity] = {}
        self._by_type: dict[str, list[Entity]] = defaultdict(list)
        at = 0
        while (match := _STATEMENT.match(text, at)) and (at or match[2] == "ISO-10303-21"):
            at, name = match.end(), match[2].upper()
            if match[1]:
                entity = Entity(self, int(match[1]), name, match[3])
                if self.entities.setdefault(entity.id, entity) is not entity:
                    raise entity.damaged()
                self._by_type[name].append(entity)
                if not len(self.entities) % 20_000:
                    checkpoint()
            elif name == "FILE_SCHEMA":
                self.schema = match[3].strip("()' \r\n\t").upper()
            elif name == "END-ISO-10303-21":
                return
        if not at:
            raise InputError(tr("it is not an IFC text file. Unpack it if it is zipped, or export it as .ifc."))
        line = text.count("\n", 0, at) + 1
        raise InputError(tr("it is cut off or damaged after line {line}. Copy or export it again.", line=line))

    @property
    def types(self) -> list[str]:
        return list(self._by_type)

    def every(self, *types: str) -> list[Entity]:
        """Return all entities of these types."""
        return [entity for name in types for entity in self._by_type.get(name, ())]


def _value(sort: str, text: str) -> object:
    if sort == "text":
        return _ESCAPE.sub(_character, text.replace("''", "'"))
    if sort == "link":
        return EntityReference(text)
    if sort == "number":
        return float(text)
    return text.upper() if sort == "word" else None


def _character(escape: re.Match[str]) -> str:
    if escape[1]:
        code = bytes.fromhex(escape[2][: len(escape[2]) // 2 * 2])
        return code.decode("utf-16-be" if escape[1] == "2" else "utf-32-be", "replace")
    if escape[3]:
        return chr(int(escape[3], 16))
    return chr(ord(escape[4]) + 128) if escape[4] else "\\"
