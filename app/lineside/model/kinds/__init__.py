"""The kinds of object along the track. Each is declared once; forms, tables and files follow from it.

The most used are imported from here, and the rest from their modules.
"""

import importlib
import pkgutil
from typing import get_args

# isort: off
# Menus, sheets and the legend list the kinds in the order of these imports.
from lineside.model.kinds.base import (
    COMMON_FIELDS,
    FACE_SIZE,
    HEIGHT,
    KINDS,
    OFFSET,
    RECORDS,
    Board,
    Extent,
    Kind,
    State,
    TrackObject,
    entry,
    kind,
    without_records,
)
from lineside.model.kinds.boards import CountDownBoard, DistanceSign, HktStopMarker, MarkerBoard
from lineside.model.kinds.trackside import AxleCounter, Balise, BufferStop, RfidTag, StoppingMarker
from lineside.model.kinds.places import (
    PLATFORM_EDGE,
    PLATFORM_HEIGHT,
    PLATFORM_WIDTH,
    CatenarySection,
    Platform,
    Station,
    Tunnel,
)
# isort: on

for _module in pkgutil.iter_modules(__path__):
    importlib.import_module(f"{__name__}.{_module.name}")

Blocking = Board | Platform | Tunnel  # the entered objects that can hide a board from a driver
BLOCKING_KINDS: tuple[type[Blocking], ...] = get_args(Blocking)

__all__ = [
    "BLOCKING_KINDS",
    "COMMON_FIELDS",
    "FACE_SIZE",
    "HEIGHT",
    "KINDS",
    "OFFSET",
    "PLATFORM_EDGE",
    "PLATFORM_HEIGHT",
    "PLATFORM_WIDTH",
    "RECORDS",
    "AxleCounter",
    "Balise",
    "Blocking",
    "Board",
    "BufferStop",
    "CatenarySection",
    "CountDownBoard",
    "DistanceSign",
    "Extent",
    "HktStopMarker",
    "Kind",
    "MarkerBoard",
    "Platform",
    "RfidTag",
    "State",
    "Station",
    "StoppingMarker",
    "TrackObject",
    "Tunnel",
    "entry",
    "kind",
    "without_records",
]
