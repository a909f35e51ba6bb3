"""The derived table of flank protection."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.kinds import MarkerBoard, TrackObject
from lineside.network.diamonds import Diamond
from lineside.rules.common.junctions import Arm, Junction, arms, junction_name
from lineside.rules.common.routes.flank import Protection, flank_name, flanks_in_use, is_trap_leg, judged, protection
from lineside.rules.common.sections import sections_along
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.points import points_of
from lineside.rules.s_bane import BOOK
from lineside.rules.s_bane.routes.flank import GUARDS, are_coupled
from lineside.rules.s_bane.routes.tables import locked_behind, named_routes
from lineside.rules.site import Site


@BOOK.table(
    "flank_protection",
    phrase("Flank protection"),
    ["2.4.3-3", "2.4.3-4", "2.4.3-5", "2.4.7-12"],
    DerivedColumn(phrase("Locked element")),
    DerivedColumn(phrase("Flank")),
    DerivedColumn(phrase("First level")),
    DerivedColumn(phrase("Track sections")),
    DerivedColumn(phrase("Second level")),
    DerivedColumn(phrase("Needed by")),
    DerivedColumn(phrase("Remarks")),
)
def flank_rows(site: Site) -> Iterator[DerivedRow]:
    for (junction, number), users in _flanks_in_use(site).items():
        asking = None if isinstance(junction, Diamond) else points_of(junction, site)
        for arm in (each for each in arms(junction, site) if each.number == number):
            about, needed_by = (junction_name(junction, site), flank_name(arm, site)), ", ".join(users)
            if is_trap_leg(arm, site):
                remark = tr("The leg is too short to hold a vehicle.")
                yield DerivedRow(
                    (*about, None, None, None, needed_by, remark),
                    arm.start.stretches(),
                    objects=(asking.id,) if asking else (),
                )
            for each in protection(arm, GUARDS, site):
                second = None if each.first and are_coupled(each.first.item, asking) else each.second
                first_text, second_text = (one and f"{one.name} {one.lie}".strip() for one in (each.first, second))
                items = asking, *(guard.item for guard in (each.first, second) if guard)
                cells = *about, first_text, _area(each, site), second_text, needed_by, _remark(arm, each, asking, site)
                yield DerivedRow(cells, each.path.stretches(), objects=tuple(item.id for item in items if item))


def _flanks_in_use(site: Site) -> dict[tuple[Junction, int], dict[str, None]]:
    """Map each leg, and each track of a diamond, to the names of the routes and overlaps that pass by it."""
    users = [(name, route.path) for name, _, route in named_routes(site)]
    for board in site.every(MarkerBoard):
        users += [(tr("overlap of {board}", board=board.name), each.path) for _, each in locked_behind(board, site)]
    return flanks_in_use(users, site)


def _area(each: Protection, site: Site) -> str | None:
    """The sections between the locked element and its guard. Those in which the two lie are not among them."""
    if each.first is None:
        return None
    return ", ".join(dict.fromkeys(run.section.name for run in sections_along(each.path, site) if run.whole))


def _remark(arm: Arm, each: Protection, asking: TrackObject | None, site: Site) -> str:
    if each.first is None:
        return judged(arm, each, site).message
    if are_coupled(each.first.item, asking):
        return tr("They are coupled, so no second level is needed.")
    return "" if each.second else tr("No second level is found.")
