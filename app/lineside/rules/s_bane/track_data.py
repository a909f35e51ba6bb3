"""What the track data base holds (2.13)."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.kinds import AxleCounter, BufferStop, Platform, StoppingMarker
from lineside.model.kinds.places import StaffCrossing
from lineside.model.position import Direction, Position, Stretch
from lineside.network.turnouts import straightest
from lineside.rules.hooks.tables import (
    DeliveryGrid,
    DeliveryRequirements,
    DerivedColumn,
    DerivedRow,
    ReferenceTie,
    TieFinder,
)
from lineside.rules.s_bane import BOOK
from lineside.rules.s_bane.references import References, kp2000_zone
from lineside.rules.s_bane.stations.berths import nominal_beyond, train_length
from lineside.rules.site import Site


def _ties(site: Site) -> TieFinder:
    references = References(site)

    def tie(position: Position) -> ReferenceTie | None:
        found = references.nearest(position)
        return ReferenceTie(found.reference.name, found.distance, found.direction.opposite) if found else None

    return tie


BOOK.delivery = DeliveryRequirements(
    (AxleCounter, StoppingMarker, BufferStop, Platform, StaffCrossing),
    DeliveryGrid("KP2000", kp2000_zone),
    _ties,
    BOOK.figures["virtual_buffer"]["overspeed"],
)


@BOOK.table(
    "stopping_points",
    phrase("Stopping points"),
    ("2.10.1-5",),
    DerivedColumn(phrase("Name")),
    DerivedColumn(phrase("Track")),
    DerivedColumn(phrase("Mileage")),
    DerivedColumn(phrase("Direction")),
    DerivedColumn(phrase("Marker")),
    DerivedColumn(phrase("Train length"), "m"),
    DerivedColumn(phrase("Platform")),
    DerivedColumn(phrase("Before platform end"), "m"),
    DerivedColumn(phrase("Marker's mileage")),
    DerivedColumn(phrase("Remarks")),
)
def stopping_rows(site: Site) -> Iterator[DerivedRow]:
    """A row for each platform beside the train that stops at a marker. The stop is at the nominal position."""
    for marker in site.every(StoppingMarker):
        length, beyond = train_length(marker), nominal_beyond(marker, site)
        way = marker.direction if beyond > 0 else marker.direction.opposite
        at = straightest(site.paths(marker, way, abs(beyond))).end if beyond else marker.position
        paths = site.paths(marker, marker.direction.opposite, length)
        ends: dict[Platform, float] = {}
        for leg in (leg for path in paths for leg in path.legs):
            for platform in site.within(leg.stretch, Platform):
                ends.setdefault(platform, -leg.along(platform.span[leg.direction is Direction.DOWN]) - beyond)
        cells = marker.name, at.track, str(site.mileage(at)), marker.direction.value, marker.marker, length
        train: tuple[Stretch, ...] = tuple(stretch for path in paths for stretch in path.stretches())
        sign = str(site.mileage(marker.position))
        assumed = (
            "" if marker.nominal is not None else tr("With no nominal position, the stop is taken to be at the marker.")
        )
        remark = f"{assumed} {marker.assumption}".strip()
        for platform, before in ends.items():
            yield DerivedRow(
                (*cells, platform.name, before, sign, remark), train, objects=(marker.id, platform.id), place=at
            )
        if not ends:
            remark = f"{tr('No platform lies beside the train.')} {marker.assumption}".strip()
            yield DerivedRow((*cells, None, None, sign, remark), train, objects=(marker.id,), place=at)
