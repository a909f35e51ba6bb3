"""The track data's tables of switch toes and of fouling points."""

from lineside.language import tr
from lineside.model.kinds.points import Points
from lineside.model.position import Position
from lineside.network.diamonds import Diamond
from lineside.network.turnouts import straightest
from lineside.reports.tables.delivered_places import DeliveredPlaces
from lineside.reports.tables.table import Cell, ReportColumn, ReportTable, metre_columns, plain_columns
from lineside.rules.common.dead_ends import is_undrawn_trap
from lineside.rules.common.junctions import Arm, Junction, arms, fouling_on
from lineside.rules.points import is_trap, points_at
from lineside.rules.site import Site


def switch_toes(site: Site, places: DeliveredPlaces) -> ReportTable:
    """Return a row for the toe of every turnout, and of the trap points whose second leg is not drawn."""
    columns = plain_columns(tr("Points"), tr("Track"), tr("Mileage")) + places.place_columns()
    columns += plain_columns(tr("Facing direction"), tr("Trap points"), tr("Remarks"))
    toes: dict[tuple[Points, Position, str | None], str | None] = {
        (points_at(turnout, site), turnout.toe, turnout.facing.value): None for turnout in site.turnouts.every
    }
    for points in site.every(Points):
        if points.is_entered and is_undrawn_trap(points, site):
            toes[points, points.position, None] = tr("Its second leg is not in the track data.")
    order = {name: number for number, name in enumerate(site.network.tracks)}
    rows: list[list[Cell]] = []
    for points, at, facing in sorted(toes, key=lambda toe: (order[toe[1].track], toe[1].distance)):
        trap = tr("Yes") if is_trap(points, site) else None
        rows.append(
            [points.name, at.track, str(site.mileage(at)), *places.place(at), facing, trap, toes[points, at, facing]]
        )
    return ReportTable(tr("Switch toes"), columns, rows, "switch_toes")


def fouling_points(site: Site, places: DeliveredPlaces) -> ReportTable:
    """Return a row for each leg of a turnout, and for each of the four arms of a diamond."""
    columns = plain_columns(tr("Points"), tr("Leg"), tr("Track"), tr("Mileage"))
    along, *located = places.place_columns()
    columns += [along, *metre_columns(tr("Toe to fouling point")), *located, ReportColumn(tr("Remarks"))]
    rows: list[list[Cell]] = []
    order = {name: number for number, name in enumerate(site.network.tracks)}
    turnouts = sorted(site.turnouts.every, key=lambda turnout: (order[turnout.toe.track], turnout.toe.distance))
    junctions: list[Junction] = [*turnouts, *site.network.diamonds.every]
    for junction in junctions:
        for arm in (arm for arm in arms(junction, site) if arm.number is not None):
            (reach, note), (name, leg) = fouling_on(arm, site), _names(arm, site)
            if (at := _out_along(arm, reach, site)) is None:
                unknown = tr("The track data ends before the fouling point.")
                if site.is_schematic(*junction.places):
                    unknown = tr("The tracks are schematic. Enter the distance from the toe to the fouling point.")
                rows.append([name, leg, *[None] * (len(columns) - 3), unknown])
                continue
            if isinstance(junction, Diamond):
                note = f"{tr('A diamond: measured from its middle.')} {note}"
            distance, *cells = places.place(at)
            rows.append([name, leg, at.track, str(site.mileage(at)), distance, reach, *cells, note or None])
    return ReportTable(tr("Fouling points"), columns, rows, "fouling_points")


def _names(arm: Arm, site: Site) -> tuple[str, str]:
    """Return the names of an arm's junction and of the arm. A diamond has two arms on each track."""
    junction, number = arm.junction, arm.number or 0
    if isinstance(junction, Diamond):
        leg = f"{junction.places[number].track} ({arm.start.legs[0].direction.value})"
        return site.network.parts.diamonds[junction].name, leg
    return points_at(junction, site).name, junction.legs[number].start.track


def _out_along(arm: Arm, reach: float | None, site: Site) -> Position | None:
    """Return the place so far out along an arm, or None if the track data ends first."""
    if not reach:
        return None
    path = straightest(site.network.extend(arm.start, reach))
    return path.end if path.length >= reach - 1e-3 else None
