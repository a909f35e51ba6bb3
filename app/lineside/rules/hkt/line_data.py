"""What a scheme's sheet shows of the line along its route (10.2 and 11.2)."""

from collections.abc import Iterable, Iterator
from itertools import groupby

from lineside.language import tr
from lineside.model.kinds import AxleCounter, BufferStop, CatenarySection, HktStopMarker, Platform, Station, TrackObject
from lineside.model.kinds.boards import StopAt
from lineside.model.kinds.signals import Signal
from lineside.model.survey.braking import Brake
from lineside.network.path import Path
from lineside.network.turnouts import TurnoutPassage
from lineside.rules.hkt.braking import BrakingTables
from lineside.rules.hkt.routes import RouteProfile, end_along, position_at
from lineside.rules.hooks.scheme import LineData, LineFeature, LineSpan
from lineside.rules.points import points_of
from lineside.rules.site import Site

_LEGS_PARTED = 30.0  # this far from a toe, it shows which leg is the left one
_SAME_JOINT = 1.0


def line_data(line: RouteProfile, path: Path, site: Site) -> LineData:
    speeds = tuple(each for each in line.speeds if each.end > 0)
    gradients = tuple(_merged([each for each in line.gradients if each.end > 0], BrakingTables(site.braking)))
    divides = [each.interval + 2 for each in line.markers if each.item.stop_at is StopAt.PLATFORM_DIVIDE]
    counters = _features(path, site, AxleCounter)
    diamonds = (_at(path, each.distance, "diamond", tr("Diamond"), site) for each in site.network.diamonds.on(path))
    return LineData(
        speeds,
        gradients,
        tuple(_catenary_section(each, path, site) for each in _features(path, site, CatenarySection)),
        _features(path, site, Station, Platform),
        _features(path, site, Signal, facing=True),
        (*(_points(each, path, site) for each in site.turnouts.on(path)), *diamonds),
        _features(path, site, HktStopMarker, BufferStop, facing=True),
        _features(path, site, Signal, facing=False),
        tuple(_at(path, line.edges[edge], "divide", "DP", site) for edge in divides if edge < len(line.edges)),
        tuple(each for each in counters if all(abs(each.start - edge) > _SAME_JOINT for edge in line.edges)),
        {at: _mileage(path, at, site) for span in (*speeds, *gradients) for at in span[:2]},
    )


def _mileage(path: Path, along: float, site: Site) -> str:
    return site.mileage(position_at(path, max(along, 0.0))).text(0)


def _at(path: Path, along: float, kind: str, name: str, site: Site) -> LineFeature:
    return LineFeature(kind, name, along, along, _mileage(path, along, site))


def _features(
    path: Path, site: Site, *classes: type[TrackObject], facing: bool | None = None
) -> tuple[LineFeature, ...]:
    """The objects on a route: all, or those that face its trains, or those that do not."""
    found = []
    for item, start, direction in (met for cls in classes for met in site.on(path, cls)):
        if facing is None or (item.facing is direction) == facing:
            end, name = end_along(path, item, start), item.name
            if short := item.value("short_name"):
                name = f"{short} ({name})" if short != name else name
            found.append(LineFeature(item.kind.name, name, start, end, _mileage(path, start, site), item.id))
    return tuple(found)


def _catenary_section(section: LineFeature, path: Path, site: Site) -> LineFeature:
    """A catenary section as the standard shows it: L, with the mileage of its middle (bilag 7)."""
    item = next(met.item for met in site.on(path, CatenarySection) if met.item.id == section.object_id)
    middle = site.track(item).scale.label(sum(item.span) / 2)
    return section._replace(name=f"L ({section.name})", mileage=middle.text(0))


def _points(passage: TurnoutPassage, path: Path, site: Site) -> LineFeature:
    """Points, with whether the route faces or trails them, and over which leg as seen from the toe."""
    turnout, named = passage.turnout, points_of(passage.turnout, site)
    words = [tr("facing") if passage.facing else tr("trailing")]
    if passage.leg is not None and len(turnout.legs) == 2 and not site.is_schematic(*turnout.places):
        ends = (site.turnouts.leg_paths(turnout, leg, _LEGS_PARTED)[0].end for leg in (passage.leg, 1 - passage.leg))
        toe, own, other = (
            complex(*site.network.tracks[at.track].line.point(at.distance)) for at in (turnout.toe, *ends)
        )
        is_left = ((own - toe) * (other - toe).conjugate()).imag > 0
        words.append(tr("left leg") if is_left else tr("right leg"))
    name = f"{named.name if named else ''} ({', '.join(words)})".strip()
    return _at(path, passage.distance, "points", name, site)._replace(object_id=named.id if named else None)


def _merged(gradients: Iterable[LineSpan], tables: BrakingTables) -> Iterator[LineSpan]:
    """11.2: neighbours in one braking table show as the worst of them."""

    def bands(span: LineSpan) -> object:
        found = [] if span.value is None else [tables.bands(brake, span.value) for brake in Brake]
        return found if any(found) else span

    for _, group in groupby(gradients, bands):
        run = list(group)
        yield LineSpan(run[0].start, run[-1].end, min(run, key=lambda span: span.value or 0).value)
