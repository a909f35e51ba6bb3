"""The scheme of a route: its line data, its matrix and its notes (10 to 12)."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from lineside.language import tr
from lineside.model.findings import Missing
from lineside.model.kinds import CatenarySection
from lineside.model.kinds.boards import StopAt
from lineside.model.kinds.intervals import HktIntervalBorder
from lineside.model.quantities import figure
from lineside.network.representative_paths import RepresentativePath
from lineside.rules.hkt import BOOK, SPEEDS
from lineside.rules.hkt.braking import BrakingTables
from lineside.rules.hkt.catenary import clear_of_catenary_sections
from lineside.rules.hkt.line_data import line_data
from lineside.rules.hkt.routes import (
    MOST_ROUTES,
    IntervalChain,
    Marker,
    RouteProfile,
    SwitchOff,
    chains,
    line_of,
    path_of,
    position_at,
)
from lineside.rules.hkt.rows import MarkerApproach, stopping_at, switched_off, to_left_track
from lineside.rules.hooks.scheme import (
    CalculationStep,
    CellLimit,
    CellMessage,
    Interval,
    LineData,
    Scheme,
    SchemeCell,
    SchemeProvider,
    SchemeRoute,
    SchemeRow,
)
from lineside.rules.limits import Comparison, at_least, at_most, most_relevant
from lineside.rules.site import Site

FIGURES: dict[str, float] = BOOK.figures["intervals"]


class SchemeDesign(NamedTuple):
    """The HKT scheme as worked out for one route: its intervals, its profile and the approach to each marker."""

    chain: IntervalChain
    line: RouteProfile
    approaches: tuple[MarkerApproach, ...]  # none without braking tables


def design_of(chain: IntervalChain, site: Site) -> SchemeDesign:
    def work(_first: HktIntervalBorder, site: Site) -> SchemeDesign:
        line = line_of(chain, site)
        return SchemeDesign(chain, line, approaches_on(line, site))

    chains(site)  # so that whoever asks is noted as reading the borders
    return site.once_for(("hkt design", chain.route), work, chain.borders[0])


def approaches_on(line: RouteProfile, site: Site) -> tuple[MarkerApproach, ...]:
    if not site.braking:
        return ()
    tables = BrakingTables(site.braking)
    stops = [stopping_at(line, tables, marker) for marker in line.markers]
    left = [to_left_track(line, tables, marker) for marker in line.markers if marker.item.left_track]
    return (*stops, *left, *(switched_off(line, tables, place) for place in line.switch_offs))


def no_tables() -> str:
    return tr("There are no braking tables, so no speeds are worked out. Load those of BN1-170 with Add data.")


def doubts(design: SchemeDesign, approach: MarkerApproach) -> Iterator[tuple[Missing | None, str]]:
    """Yield what could not be worked out, with the data that it lacks, and what a person must judge, with None."""
    if any(isinstance(way.path, RepresentativePath) for way in design.chain.ways):
        yield None, tr("There are too many routes through the points here to work out each. Do the others by hand.")
    if not design.chain.complete:
        yield None, tr("Only the first {count} routes are worked out. Split the project.", count=MOST_ROUTES)
    marker = approach.marker
    if isinstance(marker, Marker):
        yield from _doubts_of_marker(design, marker)
    for border, cell in zip(design.chain.borders, approach.cells, strict=False):
        if cell.sends is CellMessage.STOP and CellLimit.LINE_SPEED in cell.set_by:
            message = tr(
                "The line speed in interval {name} is under {speed} km/h, which HKT cannot send. Review it.",
                name=border.name,
                speed=figure(SPEEDS[0]),
            )
            yield None, message
    for cell in approach.cells:
        if cell.sends is CellMessage.UNKNOWN:
            yield cell.missing, next(step.working for step in cell.steps if step.allows is None)
        elif cell.missing:
            yield (
                cell.missing,
                min(cell.steps, key=lambda step: (step.limit is CellLimit.CRITICAL_LENGTH, step.allows)).working,
            )
    for border, (cell, after) in zip(design.chain.borders, pairwise(approach.cells), strict=False):
        if cell.sends is CellMessage.STOP and after.sends is CellMessage.SPEED:
            message = tr("No speed fits in interval {name}, far from the stop marker. Review it.", name=border.name)
            yield None, message


def _doubts_of_marker(design: SchemeDesign, marker: Marker) -> Iterator[tuple[Missing | None, str]]:
    item = marker.item
    if sum(other.interval == marker.interval for other in design.line.markers) > 1:
        name = design.chain.borders[marker.interval].name
        yield None, tr("Interval {name} has several stop markers, and the first counts. Add a border.", name=name)
    if item.safety_distance is not None and at_most(marker.along + item.safety_distance, marker.signal):
        message = tr(
            "The safety distance of {marker} does not reach past its signal. Measure it from the marker.",
            marker=item.name,
        )
        yield None, message
    if item.stop_at is StopAt.PLATFORM_DIVIDE and marker.platform_end is None:
        message = tr(
            "No platform lies at the interval behind {marker}. Enter it, or correct what the marker stops trains at.",
            marker=item.name,
        )
        yield Missing.FIELD, message


def speeds_sent(designs: Iterable[SchemeDesign], border: HktIntervalBorder) -> tuple[Comparison, str]:
    """How many speeds an interval sends, over these routes."""
    speeds: set[float] = set()
    most = FIGURES["most_speeds"]
    for chain, _, approaches in designs:
        index = chain.route.borders.index(border.id)
        if any(each.installation_boundary for each in chain.borders[index + 1 : index + 2]):
            most = FIGURES["most_speeds_before_boundary"]
        speeds.update(cell.speed for each in approaches for cell in each.cells[index : index + 1] if cell.speed)
    count = at_most(len(speeds), most, "")
    message = tr(
        "Interval {name} sends these speeds: {speeds}. It has room for {most}.",
        name=border.name,
        speeds=", ".join(map(figure, sorted(speeds))) or "–",
        most=figure(most),
    )
    return count, message


def designs_with(border: HktIntervalBorder, site: Site) -> list[SchemeDesign]:
    """The schemes in which a border starts an interval."""
    return [design_of(each, site) for each in chains(site) if border.id in each.route.borders[: len(each.ways)]]


def routes(site: Site) -> list[SchemeRoute]:
    return [chain.route for chain in chains(site)]


def work_out(site: Site, route: SchemeRoute) -> Scheme:
    chain = next((each for each in chains(site) if each.route.key == route.key), None)
    if chain is None:
        return Scheme(route, LineData(), (), (), not_checked=(tr("The route is gone. Choose another."),))
    design, path = design_of(chain, site), path_of(chain)
    labels = [site.mileage(position_at(path, edge)).text(0) for edge in design.line.edges]
    intervals = tuple(
        Interval(
            each.name, *ends, *names, each.id, way.path.stretches(), each.measured_length, each.installation_boundary
        )
        for each, way, ends, names in zip(
            chain.borders, chain.ways, pairwise(design.line.edges), pairwise(labels), strict=False
        )
    )
    found = dict.fromkeys(doubt for approach in design.approaches for doubt in doubts(design, approach))
    lacking = [text for missing, text in found if missing] if site.braking else [no_tables()]
    if not design.line.markers and not design.line.switch_offs:
        lacking.append(tr("No stop marker faces this route. Add them."))
    reviews = [text for missing, text in found if not missing]
    for border, interval in zip(chain.borders, intervals, strict=False):
        count, message = speeds_sent(designs_with(border, site), border)
        reviews += [] if count else [message]
        if interval.measured and not at_most(abs(interval.measured - interval.length), FIGURES["tolerance"]):
            reviews.append(measured_text(border, interval.length))
    return Scheme(
        chain.route,
        line_data(design.line, path, site),
        intervals,
        tuple(_rows(design)),
        tuple(_notes(design, site)),
        tuple(reviews),
        tuple(lacking),
        ", ".join(dict.fromkeys(each.table for each in site.braking)),
        any(each.made_up for each in site.braking),
    )


BOOK.schemes = SchemeProvider(routes, work_out)


def measured_text(border: HktIntervalBorder, length: float) -> str:
    return tr(
        "Interval {name} was measured as {measured} m, and designed as {designed} m.",
        name=border.name,
        measured=figure(border.measured_length or 0, 1),
        designed=figure(length, 1),
    )


def _serves(line: RouteProfile, approach: MarkerApproach, occupied: int) -> bool:
    """Whether a train may be brought to a marker while an interval is occupied (11.3)."""
    marker, free_to = approach.marker, line.edges[occupied]
    if isinstance(marker, SwitchOff) or marker.interval >= occupied or approach.cells[-1].sends is CellMessage.RELEASE:
        return False
    behind = at_least(free_to - line.edges[marker.interval + 1], FIGURES["behind_platform_marker"])
    occupied_to = line.edges[min(occupied + 1, len(line.edges) - 1)]
    at_last_part = at_least(occupied_to, marker.platform_end or 0.0)
    if marker.item.stop_at is StopAt.PLATFORM_DIVIDE and not (behind and at_last_part):
        return False
    return approach.danger is None or bool(at_most(approach.danger, free_to))


def _rows(design: SchemeDesign) -> Iterator[SchemeRow]:
    line, count = design.line, len(design.chain.ways)
    if not design.approaches:
        return
    why = tr("It lies between the stop and the occupied interval.")
    nothing = SchemeCell(
        CellMessage.NOTHING, "O", None, (CellLimit.PLACE,), (CalculationStep(CellLimit.PLACE, "11.3", None, why),)
    )
    above: Sequence[SchemeCell | None] = ()
    previous = None
    for occupied in range(count + 1):
        serving = (each for each in design.approaches if _serves(line, each, occupied))
        stop = max(serving, key=lambda each: each.marker.interval, default=None)
        if occupied == count and stop is previous:
            break
        sent = stop.cells if stop else ()
        cells = (*sent, *[nothing] * (occupied - len(sent)), SchemeCell(CellMessage.OCCUPIED, ""), *[None] * count)[
            :count
        ]
        marker, danger = (stop.marker.item.id, stop.danger) if stop else (None, None)
        same = 0
        for cell, over in zip(sent, above, strict=False):
            if not (over and cell.speed and cell.speed == over.speed):
                break
            same += 1
        if occupied < count:
            yield SchemeRow(occupied, cells, max(same - 1, 0), marker, danger)
        else:
            yield SchemeRow(None, cells, max(same - 1, 0), marker, danger, tr("To the end of the route"))
        above, previous = cells, stop
    for each in design.approaches:
        cells = (*each.cells, *[None] * count)[:count]
        if isinstance(each.marker, SwitchOff):
            yield SchemeRow(None, cells, 0, None, each.danger, tr("HKT switched off"))
        elif each.cells[-1].sends is CellMessage.RELEASE:
            yield SchemeRow(None, cells, 0, each.marker.item.id, None, tr("To the left track"))


def _notes(design: SchemeDesign, site: Site) -> Iterator[str]:
    for place in design.line.switch_offs:
        if place.signal:
            yield tr(
                "Interval {name} sends Y when HKT is switched off. Trains can stop behind {signal} (12.1.4.1).",
                name=place.item.name,
                signal=place.signal,
            )
    for marker in design.line.markers:
        item = marker.item
        if item.left_track:
            yield tr("Y is sent towards the left track at {marker} (12.1.4).", marker=item.name)
        if reference := item.shortened_permission.strip():
            yield tr(
                "The braking stretch to {marker} may be shortened (bilag 5). Permission: {reference}.",
                marker=item.name,
                reference=reference,
            )
        if reference := item.sf_permission.strip():
            yield tr(
                "Sf is sent by choice at {marker}, and its whole row uses the tables for a steep fall (bilag 6). "
                "Permission: {reference}.",
                marker=item.name,
                reference=reference,
            )
        for each in most_relevant(clear_of_catenary_sections(item, site)):
            if each.status.rank < each.status.PASS.rank:
                yield f"{item.name} (bilag 7), {each.status.label}: {each.message}"
    if design.line.markers and site.has(CatenarySection):
        yield tr("The stop markers are checked against the catenary sections in the project (bilag 7).")
