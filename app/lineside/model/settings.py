"""Settings of a project that hold under every rule book. A book declares its own beside its figures."""

from dataclasses import dataclass, replace

from lineside.language import phrase
from lineside.model.fields import Field, Value, number
from lineside.model.position import Stretch

GENERAL: dict[str, Field] = {}


def _setting(name: str, field: Field, description: str) -> Field:
    GENERAL[name] = replace(field, name=name, description=description)
    return GENERAL[name]


EYE_HEIGHT = _setting(
    "sight.eye_height",
    number(phrase("Eye height"), "m", 0.5, 5, 2.75),
    phrase("The driver's eye above rail level. An assumption: none of the standards gives one."),
)
EYE_OFFSET = _setting(
    "sight.eye_offset",
    number(phrase("Eye offset"), "m", -2, 2, 0.0),
    phrase("The driver's eye to the right of the centre line, as the driver sees it."),
)
JOIN_TOLERANCE = _setting(
    "network.join_tolerance",
    number(phrase("Join tolerance"), "m", 0.001, 2, 0.1),
    phrase("A track's end joins another track that passes within this distance."),
)
JOIN_ANGLE = _setting(
    "network.join_angle",
    number(phrase("Largest join angle"), "°", 1, 60, 25.0),
    phrase("Tracks that meet at a steeper angle than this do not join."),
)


@dataclass(frozen=True)
class LocalSetting:
    """A rule book's setting, overridden on one stretch of track."""

    stretch: Stretch
    name: str
    value: Value
