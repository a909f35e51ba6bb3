"""What the checks say, and what loading a survey remarks on."""

from collections.abc import Iterable
from dataclasses import dataclass
from enum import IntEnum, StrEnum

from lineside.language import phrase, tr
from lineside.model.fields import Value
from lineside.model.position import Direction, Position, Stretch
from lineside.model.records.approvals import Dispensation
from lineside.model.values import value


class Status(StrEnum):
    """The result of one finding. The members are in order, worst first."""

    FAIL = "fail"
    REVIEW = "review"
    NOT_CHECKED = "not_checked"
    WAIVED = "waived"
    PASS = "pass"

    rank: int

    def __init__(self, _: str) -> None:
        self.rank = len(type(self).__members__)

    @property
    def label(self) -> str:
        return tr(_WORDS[self.value])


class Verdict(StrEnum):
    """The overall result of a set of findings."""

    FAIL = "fail"
    INCOMPLETE = "incomplete"
    PASS = "pass"

    @classmethod
    def of(cls, statuses: Iterable[Status]) -> "Verdict":
        """The verdict on some findings. With none, nothing was checked, and so nothing has passed."""
        present = set(statuses)
        if Status.FAIL in present:
            return cls.FAIL
        return cls.INCOMPLETE if not present or present & {Status.REVIEW, Status.NOT_CHECKED} else cls.PASS

    @property
    def label(self) -> str:
        return tr(_WORDS[self.value])


class Topic(StrEnum):
    """The heading under which a rule's findings are grouped."""

    VISIBILITY = "visibility"
    SPACING = "spacing"
    CATENARY = "catenary"
    EQUIPMENT = "equipment"
    NAMES = "names"  # renaming cures these, so they never keep an object from a place

    @property
    def label(self) -> str:
        return tr(_WORDS[self.value])


class Missing(StrEnum):
    """The data that a check lacked."""

    TRACKS = "tracks"
    TRACK_USE = "track_use"  # a track's role or position
    JOIN = "join"  # the user's word on whether two tracks that nearly meet do join
    UNREAD = "unread"  # survey data that the import came across and did not read; the finding's cause names it
    GRADIENTS = "gradients"
    SPEEDS = "speeds"
    CANT = "cant"
    OBSTACLES = "obstacles"
    TERRAIN = "terrain"
    CLOUD = "cloud"
    CATENARY = "catenary"
    BRAKING = "braking"
    AREAS = "areas"  # work areas, or temporary shunting areas
    SETTING = "setting"
    FIELD = "field"  # one of the object's own


_WORDS = {
    "fail": phrase("Fail"),
    "review": phrase("Review"),
    "not_checked": phrase("Not checked"),
    "waived": phrase("Waived"),
    "pass": phrase("Pass"),
    "incomplete": phrase("Incomplete"),
    "visibility": phrase("Visibility"),
    "spacing": phrase("Spacing"),
    "catenary": phrase("Catenary"),
    "equipment": phrase("Equipment"),
    "names": phrase("Names"),
}


@dataclass(frozen=True, slots=True)
class SightLine:
    """The last line along which a board is seen, and what ends the view."""

    eye: tuple[float, float]
    target: tuple[float, float]
    distance: float  # along the track, from the board to the eye
    obstacle: int | None = None  # its index among the project's obstacles


@dataclass(frozen=True, slots=True)
class HiddenStretch:
    """A stretch of an approach from which a board is hidden, as a finding reports it."""

    start: float  # before the board
    end: float
    metres: float
    seconds: float | None  # None if the speed is unknown
    cause: str
    obstacle: int | None = None  # the cause's index among the project's obstacles


@dataclass(frozen=True, slots=True)
class SightFigures:
    """The sight distances and the clearance that were calculated on one approach, in metres."""

    unbroken: float
    first_sight: float
    gaps: tuple[HiddenStretch, ...]
    clearance: float | None  # of the tightest line within the required distance; None if one is blocked
    clearance_to: str | None  # None if nothing comes as near as `clearance`, beyond which it is not measured
    vehicle: str | None


class Stage(IntEnum):
    """The step of equipping in which a need is met. What has the least choice of place comes first."""

    AT_BOARD = 0
    LAYOUT = 1
    SECTIONS = 2
    NEAR_BOARD = 3
    STOPPING = 4
    APPROACH = 5
    FILLING = 6
    LABELS = 7


@dataclass(frozen=True, slots=True)
class Partner:
    """The second of a pair. It is of the same kind, and lies further out on every path."""

    gap: float
    shared_within: float  # the next that is there already may serve, up to this far out
    values: tuple[tuple[str, Value], ...]


@dataclass(frozen=True, slots=True)
class Need:
    """An object that a finding lacks, as the rule describes it. Whoever adds it asks the rules whether it will do."""

    kind: str
    nominal: Position  # where it would best stand
    allowed: tuple[Stretch, ...] = ()  # where else it may; nowhere if empty
    faces: Direction | None = None  # at `nominal`
    values: tuple[tuple[str, Value], ...] = ()  # its other fields
    stage: Stage = Stage.AT_BOARD
    runs: tuple[Direction, ...] = ()  # the way outwards on each of `allowed`, which then follow one path
    shared_within: float | None = None  # one that is there may take on `values`, and is preferred this near `nominal`
    partner: Partner | None = None
    otherwise: "Need | None" = None  # the second best, if this cannot be met
    together: "tuple[Need, ...]" = ()  # these, of which it is one, are met all at once, each at its nominal place


@value
class Finding:
    """One rule's result for one subject, with what was measured and what is required."""

    status: Status
    message: str
    measured: float | None = None
    required: float | None = None
    margin: float | None = None  # how far inside the limit; negative outside it
    unit: str = "m"
    cause: str | None = None
    cause_id: int | None = None  # if the cause is an object
    missing: Missing | None = None
    along: tuple[Stretch, ...] = ()  # the track that was measured, outwards from the object
    sight: SightLine | None = None
    sight_figures: SightFigures | None = None
    needs: tuple[Need, ...] = ()  # if adding objects is the cure
    missing_name: str = ""  # which setting, field or kind of object is `missing`, if the Set-up panel can ask for it
    # The engine fills in the rest from the rule and its subject.
    rule: str = ""
    level: str = ""
    topic: Topic = Topic.SPACING
    object: str = ""
    object_id: int = 0
    position: Position | None = None  # the subject's, unless the rule gave a place on it
    dispensation: Dispensation | None = None  # that waives it or, if it fails, has lapsed
    dispensation_note: str = ""  # the end of the message, which says so

    @property
    def place(self) -> Position:
        """The `position` of a finding that has been through the engine, which is never None."""
        assert self.position
        return self.position

    def about(self, rule: str, level: str, topic: Topic, name: str, identity: int, position: Position) -> "Finding":
        """Return a copy with its rule and subject filled in.

        `dataclasses.replace` would take longer than many rules.
        """
        return Finding(
            self.status,
            self.message,
            self.measured,
            self.required,
            self.margin,
            self.unit,
            self.cause,
            self.cause_id,
            self.missing,
            self.along,
            self.sight,
            self.sight_figures,
            self.needs,
            self.missing_name,
            rule,
            level,
            topic,
            name,
            identity,
            self.position or position,
            self.dispensation,
            self.dispensation_note,
        )


def worst_status(findings: Iterable[Finding]) -> Status | None:
    return min((finding.status for finding in findings), key=lambda status: status.rank, default=None)


@dataclass(frozen=True)
class Remark:
    """A warning or note about a survey that does not stop it loading."""

    message: str
    position: Position | None = None
    warning: bool = True  # false for a note, which only tells what was done
    area: tuple[float, float, float, float] | None = None  # west, south, east and north, if it is about no one place
