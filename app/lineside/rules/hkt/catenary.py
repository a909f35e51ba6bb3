"""Stop markers and catenary sections."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import CatenarySection, HktStopMarker
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.quantities import figure
from lineside.network.graph import ALL_PATHS_WITHIN
from lineside.network.path import Ending, Path
from lineside.rules.common.catenary import unknown_catenary
from lineside.rules.hkt import BN1, BOOK, rule
from lineside.rules.limits import at_least, at_most, finding, not_checked
from lineside.rules.search_results import ObjectOnPath
from lineside.rules.site import Site

FIGURES: dict[str, float] = BOOK.figures["catenary"]
LIST_IS_COMPLETE = BOOK.settings["no_catenary_sections"]


def _only_middle(section: CatenarySection) -> bool:
    return bool(at_most(section.span[1] - section.span[0], 0))


@BOOK.forbids_stopping
def no_stopping_zone(_project: Project, section: CatenarySection, _end: Position) -> tuple[float, float]:
    if _only_middle(section):
        return FIGURES["before_middle"], FIGURES["after_middle"]
    return section.span[1] - section.span[0], FIGURES["after_last_mast"]


@rule("bilag-7", BN1, phrase("Stop marker clear of catenary sections"), subject=HktStopMarker, topic=Topic.CATENARY)
def clear_of_catenary_sections(marker: HktStopMarker, site: Site) -> Iterator[Finding]:
    """No stop marker may stand from a catenary section's first mast to 170 m after its last. If only the middle is
    known, the masts must be measured when a marker stands from 40 m before it to 210 m after it.
    """
    required = FIGURES["after_last_mast"]
    near = site.paths(marker, marker.direction.opposite, required)
    yield from unknown_catenary(near, LIST_IS_COMPLETE, site, required)
    for path in site.paths(marker, marker.direction.opposite, max(ALL_PATHS_WITHIN, FIGURES["after_middle"])):
        behind = site.on(path, CatenarySection)
        yield from (_after(met, path) for met in behind)
        gap = at_least(path.length, required)
        if path.ending is Ending.DATA_END and not gap:
            message = tr(
                "The track data ends {measured} m before the board, and {required} m must be free of catenary "
                "sections. Load more track.",
                **gap.words,
            )
            yield not_checked(Missing.TRACKS, message, required=required, along=path)
        elif not behind:
            yield finding(Status.PASS, tr("No catenary section lies within {required} m before it.", **gap.words))
    for path in site.paths(marker, marker.direction, FIGURES["before_middle"] + 1):
        for section, distance, _ in site.on(path, CatenarySection):
            if _only_middle(section) and at_most(distance, FIGURES["before_middle"]):
                message = tr(
                    "It stands {distance} m before catenary section {section}.",
                    distance=figure(distance, 1),
                    section=section.name,
                )
                yield finding(Status.REVIEW, message, _doubt(section), cause=section, along=path.cut(distance))


def _after(met: ObjectOnPath[CatenarySection], path: Path) -> Finding:
    section, doubt = met.item, _doubt(met.item)
    gap = at_least(met.distance, FIGURES["after_middle" if _only_middle(section) else "after_last_mast"])
    if at_most(met.distance, 0) and not _only_middle(section):
        message = tr(
            "It stands inside catenary section {section}. Move it to before the section, or {required} m past it.",
            section=section.name,
            required=figure(gap.required),
        )
        cure = doubt
    else:
        message = tr(
            "{measured} m after catenary section {section}; {required} m required.", section=section.name, **gap.words
        )
        cure = "" if gap else doubt or tr("Move it {by} m on.", **gap.words)
    status = Status.REVIEW if doubt else Status.FAIL
    return gap.finding(message, cure, otherwise=status, cause=section, along=path.cut(met.distance))


def _doubt(section: CatenarySection) -> str:
    if not section.bridging:
        return tr("It is an insulator, which the standard does not mention. Judge whether a train may stand there.")
    return tr("Only its middle is known. Measure its masts, and enter both ends.") if _only_middle(section) else ""
