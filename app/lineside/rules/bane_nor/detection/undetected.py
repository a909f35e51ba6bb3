"""Supervised track that lies in no closed section of train detection."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import tr
from lineside.model.derived_parts import WholeTrack
from lineside.model.findings import Finding, Missing, Need, Stage, Status
from lineside.model.kinds import AxleCounter
from lineside.model.kinds.borders import Border
from lineside.model.quantities import figure
from lineside.network.path import Path
from lineside.rules.bane_nor import BOOK
from lineside.rules.common.areas import AreaEnd, areas, must_be_equipped
from lineside.rules.common.junctions import to_next_turnout
from lineside.rules.common.unequipped_track import bare_areas, doubtful_depots, is_bare, main_stretch, placed_on_area
from lineside.rules.limits import at_most, finding, not_checked
from lineside.rules.needs import need_on, needing
from lineside.rules.site import Site

_SECTION: float = BOOK.figures["detection"]["section"]
_BLOCK: float = BOOK.figures["proposal"]["block_length"]
_PAST_BORDER = 400.0  # the last section may reach this far beyond a border, as an overlap (ENG-2012)


def undetected(track: WholeTrack, site: Site) -> Iterator[Finding]:
    """Yield a finding for each area with no axle counter, and each end of another where none closes a section."""
    yield from doubtful_depots(track, site)
    for area in bare_areas(track, AxleCounter, site):
        message = tr(
            "No axle counter detects trains on these {length} m of track. Add them.", length=figure(round(area.length))
        )
        path = main_stretch(area, site)
        need = need_on(AxleCounter, Stage.SECTIONS, path, (0.0, path.length), min(2 * _SECTION, path.length / 2))
        yield needing(placed_on_area(area, finding(Status.FAIL, message)), [need])
    for end, area in areas(site).ends_on(track.name):
        if must_be_equipped(area, site) and not is_bare(area, AxleCounter, site):
            if isinstance(end.item, Border):
                yield from _at_border(end, end.item, site)
            elif end.item is None:
                yield from _at_open_end(end, site)


def _at_border(end: AreaEnd, border: Border, site: Site) -> Iterator[Finding]:
    inside = site.search(
        border, end.inwards, AxleCounter, site.number(BOOK.settings["counter_tolerance"], end.position)
    )
    outside = site.search(border, end.inwards.opposite, AxleCounter, _PAST_BORDER)
    if not any(all(way.item or way.buffer for way in ways) for ways in (inside, outside)):
        message = tr("No axle counter closes the last section at {name}. Add one.", name=border.name)
        found = finding(Status.FAIL, message, cause=border)
        yield replace(needing(found, [_counter(end, 0.0, 0.0, site)]), position=end.position)


def _at_open_end(end: AreaEnd, site: Site) -> Iterator[Finding]:
    """Every survey ends inside some section, so only more than a block's length is remarked on, or a way
    from the end to the first points with no counter at all.
    """
    start = site.network.walk(end.position, end.inwards, 0.0)[0]
    plain, points = to_next_turnout(start, site)
    if points and at_most(plain.length, _BLOCK) and not site.on(plain, (AxleCounter, Border)):
        yield _open_section(end, plain, plain.length, site)
        return
    for way in site.search_on(start, AxleCounter, _BLOCK + 1):
        if not way.item and not way.buffer and not at_most(way.distance, _BLOCK):
            yield _open_section(end, way.path, _BLOCK, site)
            return


def _open_section(end: AreaEnd, path: Path, length: float, site: Site) -> Finding:
    message = tr(
        "No axle counter lies within {length} m of the end of the data at {mileage}.",
        length=figure(round(length)),
        mileage=site.mileage(end.position).text(0),
    )
    found = not_checked(Missing.TRACKS, message, tr("Add one, or load more track."), along=path)
    need = _counter(end, min(2 * _SECTION, length / 2), length, site)
    return replace(needing(found, [need]), position=end.position)


def _counter(end: AreaEnd, nominal: float, furthest: float, site: Site) -> Need | None:
    path = site.network.walk(end.position, end.inwards, furthest)[0]
    return need_on(AxleCounter, Stage.SECTIONS, path, (nominal, furthest), nominal)
