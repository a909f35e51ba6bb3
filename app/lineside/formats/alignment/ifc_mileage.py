"""Reads the mileage of an IFC alignment from its referents."""

import re
from typing import NamedTuple

from lineside.errors import InputError, located
from lineside.formats.alignment.alignment_file import AlignmentFile
from lineside.formats.alignment.falling_mileage import falls_throughout
from lineside.formats.alignment.ifc_model import IfcModel
from lineside.formats.alignment.landxml_plan import LARGEST_MISS, ROUNDING, Notes
from lineside.formats.alignment.step_file import Entity
from lineside.geometry.line import MeasuredLine
from lineside.language import tr
from lineside.model.mileage import Mileage, MileageBreak, MileageScale

_KILOMETRE = re.compile(r"(km)?[ ._]*(\d{1,5}) *(\+[\d.,]*|[.,]0*)? *(km)?", re.IGNORECASE | re.ASCII)
_LONG_KILOMETRE, _LONGEST_KILOMETRE = 1100.0, 2000.0  # between two km posts


class _Post(NamedTuple):
    distance: float
    ahead: float
    back: float | None  # None unless it is stated
    kilometre: int | None  # that its name gives
    falls: bool | None


def read_scale(
    model: IfcModel, alignment: Entity, name: str, line: MeasuredLine, design: AlignmentFile, notes: Notes
) -> tuple[MileageScale, bool]:
    """Return an alignment's mileage scale, negated if the mileage falls, and whether it does."""
    posts = []
    for item, point in model.referents(alignment).items():
        with design.part(name, "mileage", line), located(tr("referent #{id}", id=item.id)):
            if "Station" in (stated := model.properties(item, "Pset_Stationing")):
                posts.append(_post(model, item, point, stated))
    if not posts:
        start = model.length(model.layouts(alignment, "IFCALIGNMENTHORIZONTAL")[0], 7, 0.0)  # only RC4 has it
        if not start:
            notes.append((0.0, tr("It has no referent with a station, so its mileage starts at 0+000.")))
        return MileageScale(line.length, Mileage(start)), False
    posts.sort(key=lambda post: post.distance)
    falling = falls_throughout([post.falls for post in posts if post.falls is not None])
    posts = posts if falling else _with_kilometres(posts)
    # One before the start only tells the start's mileage, and one beyond the end is needed only if it is alone.
    first = max((number for number, post in enumerate(posts) if post.distance < -LARGEST_MISS), default=0)
    posts = [post for post in posts[first:] if post.distance <= line.length + LARGEST_MISS] or posts[:1]
    return _scale(posts, line.length, -1 if falling else 1, notes), falling


def _post(model: IfcModel, item: Entity, point: Entity | None, stated: dict[str, Entity]) -> _Post:
    if point is None:
        raise InputError(tr("it is not placed along the alignment."))
    named = _KILOMETRE.fullmatch(item.text(2))
    is_post = named and (named[1] or named[3] or named[4] or item.text(7) in ("KILOPOINT", "REFERENCEMARKER"))
    return _Post(
        model.distance_along(point),
        model.length(stated["Station"], 2),
        model.length(stated["IncomingStation"], 2) if "IncomingStation" in stated else None,
        int(named[2]) if named and is_post else None,
        stated["HasIncreasingStation"].text(2) == "F" if "HasIncreasingStation" in stated else None,
    )


def _with_kilometres(posts: list[_Post]) -> list[_Post]:
    """The posts with whole mileages, where their stations count from the km post that their names give.

    Such a file shows by a post whose station is 0, though its name is that of a later kilometre.
    """
    if not any(post.kilometre and abs(post.ahead) <= ROUNDING for post in posts):
        return posts
    whole: list[_Post] = []
    current: int | None = None
    for post in posts:
        named = current if post.kilometre is None else post.kilometre
        if named is None:  # it lies before the first post
            named = next(other.kilometre for other in posts if other.kilometre is not None) - 1
        before = (named - 1 if abs(post.ahead) <= ROUNDING else named) if current is None else current
        back = None if post.back is None else _counted_from(before, post.back)
        ahead = _counted_from(named, post.ahead)
        if back is None and whole and named != current:  # a long or short kilometre is no slip
            back = whole[-1].ahead + post.distance - whole[-1].distance
        whole.append(post._replace(ahead=ahead, back=back))
        current = named
    return whole


def _counted_from(kilometre: int, station: float) -> float:
    """The mileage of a station that may count from its km post, or be a whole mileage already."""
    is_whole = station >= _LONGEST_KILOMETRE or (kilometre == 1 and station > _LONG_KILOMETRE)
    return station if is_whole else 1000 * kilometre + station


def _scale(posts: list[_Post], length: float, sign: int, notes: Notes) -> MileageScale:
    runs: list[MileageBreak] = []
    for post in posts:
        ahead = sign * post.ahead
        back = ahead if post.back is None or post.distance < 0 else sign * post.back
        runs = runs or [MileageBreak(0.0, Mileage(back - post.distance))]
        if post.distance > length + LARGEST_MISS:
            break
        reached = runs[-1].ahead.metres + post.distance - runs[-1].distance
        distance = min(max(post.distance, 0.0), length)
        if abs(back - reached) > LARGEST_MISS:
            message = tr(
                "Its referent at {label} is {miss:.3f} m off the mileage before it, and is read as a break.",
                label=Mileage(post.ahead),
                miss=abs(back - reached),
            )
            notes.append((distance, message))
        if abs(ahead - reached) > (LARGEST_MISS if back == ahead else ROUNDING):
            at = runs.pop().distance if distance - runs[-1].distance <= ROUNDING else distance
            runs.append(MileageBreak(at, Mileage(ahead)))
    return MileageScale(length, runs[0].ahead, tuple(runs[1:]))
