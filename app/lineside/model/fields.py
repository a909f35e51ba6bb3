"""Describes a value that users can set, so that forms, tables and files all treat it alike."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, StrEnum, auto

from lineside.errors import InputError
from lineside.language import local_number, tr
from lineside.model.quantities import parse_number

Value = str | float | int | bool | None

_YES = {"yes", "y", "true", "1", "1.0", "ja"}
_NO = {"no", "n", "false", "0", "0.0", "nej", "nei"}


class FieldType(Enum):
    """The type of value that a field holds."""

    TEXT = auto()
    NUMBER = auto()
    FLAG = auto()
    CHOICE = auto()
    REFERENCE = auto()  # the name of another object, of one of the kinds in `choices`


@dataclass(frozen=True)
class Field:
    """The description of one value that users can set: its label, type, default and limits."""

    label: str  # untranslated
    type: FieldType
    name: str = ""  # also the column in files
    default: Value = None  # what applies when nothing is stated
    unit: str = ""
    choices: tuple[StrEnum | str | int, ...] = ()
    minimum: float = -math.inf
    maximum: float = math.inf
    required: bool = False
    description: str = ""  # untranslated
    vet: Callable[[str], object] | None = None  # raises InputError for a text that it may not hold

    @property
    def unstated(self) -> Value:
        """What the field holds until something is stated. For a number that is None, whatever its default."""
        return None if self.type is FieldType.NUMBER else self.default

    def parse(self, text: str) -> Value:
        """The value that `text` states. Empty text states nothing: all but a number then have their default."""
        word = text.strip()
        if not word:
            return self.checked(self.unstated)
        if self.type is FieldType.NUMBER:
            return self.checked(parse_number(word.removesuffix(self.unit)))
        if self.type is FieldType.FLAG:
            if word.lower() not in _YES | _NO:
                raise InputError(tr("{name} cannot be '{text}'. Write yes or no.", name=self.name, text=word))
            return word.lower() in _YES
        if self.type is FieldType.CHOICE:
            spelling = word.lower().removesuffix(".0").removesuffix(",0")
            return self.checked(next((choice for choice in self.choices if str(choice).lower() == spelling), word))
        return self.checked(word) if self.vet else word

    def text(self, value: Value) -> str:
        """The value as files hold it. `parse` reads it back unchanged."""
        if isinstance(value, bool):
            return "yes" if value else "no"
        if isinstance(value, float):
            return repr(value).removesuffix(".0")
        return "" if value is None else str(value)

    def shown(self, value: Value) -> str:
        """The value as people read it, with their decimal mark. `parse` reads that back too."""
        return local_number(self.text(value)) if isinstance(value, float) else self.text(value)

    def checked(self, value: Value) -> Value:
        """Return `value` if this field may hold it, and raise `InputError` if not."""
        if value is None:
            if self.required:
                choices = ", ".join(map(str, self.choices))
                raise InputError(tr("{name} is missing. Give one of: {choices}.", name=self.name, choices=choices))
        elif self.vet:
            self.vet(self.text(value))
        elif self.type is FieldType.CHOICE and value not in self.choices:
            choices = ", ".join(map(str, self.choices))
            message = tr(
                "{name} cannot be '{text}'. Give one of: {choices}.", name=self.name, text=value, choices=choices
            )
            raise InputError(message)
        elif self.type is FieldType.FLAG and not isinstance(value, bool):
            raise InputError(tr("{name} cannot be '{text}'. Write yes or no.", name=self.name, text=value))
        elif self.type is FieldType.NUMBER and (
            isinstance(value, bool | str) or not self.minimum <= value <= self.maximum
        ):
            message = tr(
                "{name} cannot be {text}. Give a number from {minimum:g} to {maximum:g} {unit}.",
                name=self.name,
                text=self.shown(value),
                minimum=self.minimum,
                maximum=self.maximum,
                unit=self.unit,
            )
            raise InputError(message)
        return value


def number(label: str, unit: str, minimum: float, maximum: float, default: float | None = None) -> Field:
    return Field(label, FieldType.NUMBER, default=default, unit=unit, minimum=minimum, maximum=maximum)


def flag(label: str, *, default: bool = False) -> Field:
    return Field(label, FieldType.FLAG, default=default)


def choice(label: str, *choices: StrEnum | str | int, required: bool = False) -> Field:
    return Field(label, FieldType.CHOICE, choices=choices, required=required)


def words(label: str) -> Field:
    return Field(label, FieldType.TEXT, default="")


def reference(label: str, *kinds: str) -> Field:
    return Field(label, FieldType.REFERENCE, choices=kinds)
