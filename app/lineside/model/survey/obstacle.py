"""Something surveyed beside or over the track that may block a view."""

from dataclasses import dataclass, field, replace
from math import isfinite

import shapely

from lineside.errors import InputError
from lineside.language import tr
from lineside.model.records.site_records import check_accuracy
from lineside.model.track import Attributes

POINT_RADIUS = 0.15  # of a post that states none. A view that it leaves free is tried again with a thicker one.
_ASIDE = {"aside": True}  # no rule reads it, and a revision does not count it as a change
_VEGETATION = {
    *("tree", "trees", "tree_row", "hedge", "bush", "shrub", "scrub", "wood", "forest", "vegetation"),
    *("træ", "hæk", "busk", "krat", "skov", "bevoksning", "tre", "hekk", "kratt", "skog", "vegetasjon"),
}


@dataclass(frozen=True, slots=True)
class Obstacle:
    """An upright prism over a polygon, a line or a point, in the project's CRS.

    With no `base` it stands on the ground. With neither `top` nor `height` it is endlessly high.
    """

    name: str
    geometry: shapely.Geometry  # two-dimensional; the parts of a multi-geometry are all of one sort
    kind: str = ""
    top: float | None = None  # altitude
    base: float | None = None  # altitude
    height: float | None = None  # above the ground
    width: float = 0.0  # of a line
    radius: float | None = None  # of a point
    attributes: Attributes = ()
    by_hand: bool = False  # drawn, typed or moved in Lineside, so a new survey does not replace it
    note: str = field(default="", metadata=_ASIDE)
    photo_key: int = field(default=0, metadata=_ASIDE)  # the `obstacle_key` of its photos; 0 if it never had one
    accuracy: float | None = None  # if a receiver or a survey stated one: it may stand this many metres off
    time: str = field(default="", metadata=_ASIDE)  # of that receiver's fix

    def __post_init__(self) -> None:
        check_accuracy(self.accuracy)
        top, base, height, width, radius = self.top, self.base, self.height or 0.0, self.width, self.post_radius
        # No comparison with NaN holds, so such an obstacle would block no view.
        levelled = (top is None or isfinite(top)) and (base is None or isfinite(base))
        if not (levelled and isfinite(height) and isfinite(width) and isfinite(radius)):
            raise InputError(tr("one of its altitudes or sizes is not a number. Correct it, or leave it empty."))
        if top is not None and base is not None and top < base:
            raise InputError(tr("its top lies below its base. Give both as altitudes."))
        if height < 0.0 or width < 0.0 or radius <= 0.0:
            raise InputError(tr("its height, width or radius is not above 0. Correct it, or leave it empty."))

    def without_notes(self) -> "Obstacle":
        """Return the obstacle as it was before it got a note or photos."""
        return replace(self, note="", photo_key=0) if self.note or self.photo_key else self

    @property
    def post_radius(self) -> float:
        """The radius with which a point is drawn and blocks a view: the stated one, or else the default."""
        return POINT_RADIUS if self.radius is None else self.radius

    @property
    def is_mast(self) -> bool:
        return self.kind.strip().lower() == "mast"

    @property
    def is_vegetation(self) -> bool:
        return self.kind.strip().lower() in _VEGETATION

    @property
    def is_endless(self) -> bool:
        return self.top is None and self.height is None
