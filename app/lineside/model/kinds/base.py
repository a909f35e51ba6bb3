"""What every kind of object has, and how one is declared."""

import dataclasses
from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import Any, ClassVar, TypeVar, dataclass_transform

from lineside.errors import InputError
from lineside.language import phrase, tr
from lineside.model.fields import Field, FieldType, Value, choice, flag, number, reference, words
from lineside.model.house_style import house_style
from lineside.model.position import Direction, Position, Side, Stretch
from lineside.model.records.site_records import Decision, DecisionOutcome, Measurement, Mounting, Record
from lineside.model.track import Attributes

OFFSET = 2.5
HEIGHT = 1.8
FACE_SIZE = 0.7
RECORDS = "measurements", "decisions"  # a board's records from site, which no copy of it inherits
_DESIGNERS_FIELDS = "pinned", "note"
COMMON_FIELDS = "state", *_DESIGNERS_FIELDS  # every kind has them, after its own


class State(StrEnum):
    """What the works do with an object: leave it, put it up, or take it away."""

    EXISTING = "existing"
    NEW = "new"
    REMOVE = "remove"


def entry(field: Field) -> Any:
    """Declare an attribute that users can set. A number stays None until stated, so that findings can say so."""
    if field.required:
        return dataclasses.field(metadata={Field: field})
    return dataclasses.field(default=field.unstated, metadata={Field: field})


@dataclass(frozen=True)
class Kind:
    """The description of one kind of object: its names, its class and the fields that users can set."""

    name: str  # as files spell it, and the name of its symbol
    usual_label: str  # untranslated
    usual_plural: str  # untranslated
    prefix: str  # of the names that new objects get
    type: type["TrackObject"]
    fields: tuple[Field, ...]

    @property
    def label(self) -> str:
        """The kind's name in the house style, untranslated."""
        return house_style().names.get(self.name, {}).get("label", self.usual_label)

    @property
    def plural(self) -> str:
        return house_style().names.get(self.name, {}).get("plural", self.usual_plural)

    @cached_property
    def references(self) -> tuple[str, ...]:
        """The fields that name another object."""
        return tuple(field.name for field in self.fields if field.type is FieldType.REFERENCE)

    @cached_property
    def has_length(self) -> bool:
        return issubclass(self.type, Extent)

    @property
    def own_fields(self) -> tuple[Field, ...]:
        """The fields that describe the equipment, without the designer's pin and note."""
        return tuple(field for field in self.fields if field.name not in _DESIGNERS_FIELDS)

    def field(self, name: str) -> Field | None:
        return self._by_name.get(name)

    @cached_property
    def _by_name(self) -> dict[str, Field]:
        return {field.name: field for field in self.fields}


@dataclass(frozen=True, kw_only=True)
class TrackObject:
    """Anything that has a place on a track. `id` tells objects apart, since names may repeat."""

    kind: ClassVar[Kind]

    id: int
    name: str
    position: Position
    attributes: Attributes = ()
    state: State = entry(dataclasses.replace(choice(phrase("State"), *State), default=State.NEW))
    pinned: bool = entry(flag(phrase("Pinned")))
    note: str = entry(words(phrase("Note")))

    def __post_init__(self) -> None:
        if not self.name.strip():
            raise InputError(tr("the name is empty. Give the object a name."))
        for field in self.kind.fields:
            value = getattr(self, field.name)
            if (value is None or value is field.default) and not field.required:
                continue  # as most are, and a project opens many thousand objects
            field.checked(value)
            if field.choices and field.type is FieldType.CHOICE:
                # "down" equals Direction.DOWN, but has no sign and fails a test of identity.
                object.__setattr__(self, field.name, field.choices[field.choices.index(value)])

    def value(self, name: str) -> Value:
        """Return what is stated in a field; None if nothing is, or the kind has no such field."""
        value: Value = getattr(self, name, None)
        return value

    @property
    def is_entered(self) -> bool:
        """False for a part of the railway that is derived from the tracks; see `model/derived_parts.py`."""
        return self.id >= 0

    @property
    def remains(self) -> bool:
        """False for an object that is to be removed."""
        return self.state is not State.REMOVE

    @property
    def span(self) -> tuple[float, float]:
        """The lowest and highest distance that it covers."""
        return self.position.distance, self.position.distance

    def touches(self, stretch: Stretch) -> bool:
        start, end = self.span
        return self.position.track == stretch.track and start <= stretch.end and stretch.start <= end

    @property
    def facing(self) -> Direction | None:
        """The direction of the trains that it is meant for, if it has one."""
        return getattr(self, "direction", None)

    @property
    def mounting_text(self) -> str:
        """The object's direction, length, offset and face as a text that can be stored and compared.

        The direction comes first.
        """
        lengths = [self.span[1] - self.span[0], self.lateral]
        if isinstance(self, Board):
            lengths += [self.lower_edge, *self.face]
        return " ".join([self.facing or "both", *(f"{round(length, 3) + 0.0:.3f}" for length in lengths)])

    @property
    def lateral(self) -> float:
        """How far right of the centre line it stands, seen in rising mileage. With no side, it is drawn right."""
        field = self.kind.field("offset")
        if field is None:
            return 0.0
        offset, facing = self.value("offset"), self.facing
        right = float((field.default or 0.0) if offset is None else offset) * (facing.sign if facing else 1)
        return -right if self.value("side") == Side.LEFT else right


KINDS: dict[str, Kind] = {}
T = TypeVar("T", bound=TrackObject)


@dataclass_transform(frozen_default=True, kw_only_default=True)
def kind(name: str, label: str, plural: str, prefix: str) -> Callable[[type[T]], type[T]]:
    """Return a class decorator that makes a frozen dataclass and registers it in `KINDS`."""

    def register(cls: type[T]) -> type[T]:
        dataclass(frozen=True, kw_only=True)(cls)
        declared = [item for item in dataclasses.fields(cls) if Field in item.metadata]
        declared.sort(key=lambda item: item.name in COMMON_FIELDS)
        fields = tuple(dataclasses.replace(item.metadata[Field], name=item.name) for item in declared)
        cls.kind = KINDS[name] = Kind(name, label, plural, prefix, cls, fields)
        return cls

    return register


DIRECTION_FIELD = choice(phrase("Direction"), *Direction, required=True)
ANY_DIRECTION_FIELD = dataclasses.replace(DIRECTION_FIELD, required=False)
SIDE_FIELD = choice(phrase("Side"), *Side)
OFFSET_FIELD = number(phrase("Offset"), "m", 0, 50, OFFSET)
SERVES_FIELD = reference(phrase("Serves"), "marker_board")


@dataclass(frozen=True, kw_only=True)
class Extent(TrackObject):
    """An object with a length. `position` is its lower end."""

    end: float

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.end >= self.position.distance:
            raise InputError(tr("its end lies before its start. Give the lower mileage first."))

    @property
    def span(self) -> tuple[float, float]:
        return self.position.distance, self.end


@dataclass(frozen=True, kw_only=True)
class Board(TrackObject):
    """A face beside the track that a driver must see, and that can hide another."""

    direction: Direction = entry(DIRECTION_FIELD)
    side: Side | None = entry(SIDE_FIELD)
    offset: float | None = entry(OFFSET_FIELD)
    height: float | None = entry(number(phrase("Lower edge"), "m", 0, 15, HEIGHT))
    size: float | None = entry(number(phrase("Face width"), "m", 0.05, 5, FACE_SIZE))
    face_height: float | None = entry(number(phrase("Face height"), "m", 0.05, 5))  # square unless stated
    measurements: tuple[Measurement, ...] = ()
    decisions: tuple[Decision, ...] = ()

    @property
    def lower_edge(self) -> float:
        return HEIGHT if self.height is None else self.height

    @property
    def face(self) -> tuple[float, float]:
        """The width and height of the board's face, in metres."""
        width = self.size or FACE_SIZE
        return width, self.face_height or width

    @property
    def mounting(self) -> Mounting:
        track, distance = self.position.track, self.position.distance
        return Mounting(track, distance, self.direction, self.side, abs(self.lateral), self.lower_edge, *self.face)

    def is_current(self, record: Record) -> bool:
        return record.mounting.matches(self.mounting)

    @property
    def decision(self) -> Decision | None:
        """The committee's newest decision on the board as it stands now. Of one day's, the worst."""
        current = filter(self.is_current, self.decisions)
        return max(
            current, key=lambda decision: (decision.date, -list(DecisionOutcome).index(decision.outcome)), default=None
        )


def without_records(item: T) -> T:
    empty: dict[str, Any] = dict.fromkeys(RECORDS, ())
    return dataclasses.replace(item, **empty) if isinstance(item, Board) else item
