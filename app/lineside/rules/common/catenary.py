"""Where the catenary sections are known, for every book that has rules about them."""

from collections.abc import Iterable, Iterator

from lineside.language import tr
from lineside.model.fields import Field
from lineside.model.findings import Finding, Missing
from lineside.model.kinds import CatenarySection
from lineside.model.position import Stretch
from lineside.network.path import Leg, Path
from lineside.rules.limits import at_most, not_checked
from lineside.rules.site import Site


def unknown_catenary(
    paths: Iterable[Path], list_is_complete: Field, site: Site, required: float | None = None
) -> Iterator[Finding]:
    """Yield a `not_checked` finding if some of the paths run where a catenary section may lie unrecorded.

    Catenary is known on a track that holds a section or an insulator, and wherever the book's setting
    `list_is_complete` is set.
    """
    for path in paths:
        legs = [leg for leg in path.legs if not at_most(leg.length, 0)] or path.legs[:1]
        if leg := next((leg for leg in legs if not _is_known(leg, path, list_is_complete, site)), None):
            message = tr(
                "The catenary data does not name track {track}. Add its sections, or state in the settings that there "
                "are no others.",
                track=leg.track.name,
            )
            yield not_checked(Missing.CATENARY, message, required=required, along=path)
            return


def _is_known(leg: Leg, path: Path, list_is_complete: Field, site: Site) -> bool:
    if all(site.numbers(list_is_complete, Path((leg,), path.ending))):
        return True
    low, high = leg.stretch.start, leg.stretch.end
    for start, end, known in leg.track.catenary_data:
        if known and start <= low and high <= end and site.has(CatenarySection):
            return True
        lacking = not known and start < high and low < end
        if lacking and not site.has_on(Stretch(leg.track.name, start, end), CatenarySection, max(start, low)):
            return False
    return site.has_on(Stretch(leg.track.name, 0.0, leg.track.length), CatenarySection, leg.start)
