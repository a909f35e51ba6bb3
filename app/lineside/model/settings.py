"""Settings of a project that hold under every rule book. A book declares its own beside its figures."""

from dataclasses import dataclass, replace

from lineside.language import phrase
from lineside.model.fields import Field, Value, flag, number, words
from lineside.model.position import Stretch
from lineside.model.survey.cloud import class_numbers
from lineside.model.vehicles import EYE_HEIGHTS, EYE_OFFSETS, parse_vehicles

GENERAL: dict[str, Field] = {}


def _setting(name: str, field: Field, description: str) -> Field:
    GENERAL[name] = replace(field, name=name, description=description)
    return GENERAL[name]


EYE_HEIGHT = _setting(
    "sight.eye_height",
    number(phrase("Eye height"), "m", *EYE_HEIGHTS, 2.75),
    phrase("The driver's eye above rail level. An assumption: none of the standards gives one."),
)
EYE_OFFSET = _setting(
    "sight.eye_offset",
    number(phrase("Eye offset"), "m", *EYE_OFFSETS, 0.0),
    phrase("The driver's eye to the right of the centre line, as the driver sees it."),
)
VEHICLES = _setting(
    "sight.vehicles",
    replace(words(phrase("Vehicles")), vet=parse_vehicles),
    phrase(
        "Each vehicle's name, eye height and eye offset, as in 'Unit: 2.6 0.5; Shunter: 3.1 -0.8'. They take the "
        "place of the one eye, and the worst counts."
    ),
)
GROWTH = _setting(
    "sight.growth",
    number(phrase("Growth allowance"), "m", 0, 10, 0.0),
    phrase("Vegetation is taken to reach this much further, sideways and up, than was surveyed."),
)
TRAIN_ALONGSIDE = _setting(
    "sight.train_alongside",
    flag(phrase("Trains on other tracks")),
    phrase("Every other track is taken as filled by a train, wherever that stands clear of the approach."),
)
CLOUD_RADIUS = _setting(
    "sight.cloud_radius",
    number(phrase("Reach of a cloud point"), "m", 0.01, 1, 0.1),
    phrase("A point of a point cloud blocks a sight line that passes within this distance."),
)
CLOUD_CLASSES_OFF = _setting(
    "sight.cloud_classes_off",
    replace(words(phrase("Cloud classes switched off")), vet=class_numbers),
    phrase("Points of these LAS classes block nothing. For example, 3, 4, 5 is vegetation and 14 is wires."),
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
FOULING_SEPARATION = _setting(
    "network.fouling_separation",
    number(phrase("Track separation at a fouling point"), "m", 2, 6, 4.0),
    phrase(
        "Where a fouling point is not surveyed, it is calculated as the place where the legs lie this far apart. "
        "The default is an assumption: the S-bane's figure is in another document, BN1-154."
    ),
)


@dataclass(frozen=True)
class LocalSetting:
    """A rule book's setting, overridden on one stretch of track."""

    stretch: Stretch
    name: str
    value: Value
