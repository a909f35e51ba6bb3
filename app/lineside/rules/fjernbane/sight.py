"""Whether drivers see the markers and position indicators. ORF gives no distances, so they are settings."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase, tr
from lineside.model.fields import Field
from lineside.model.findings import Finding, Missing, Status, Topic
from lineside.model.kinds import Board
from lineside.model.kinds.etcs import (
    INDICATOR_HEIGHT,
    EndOfEtcsMarker,
    PositionIndicator,
    StartOfAtcMarker,
    StartOfEtcsMarker,
)
from lineside.model.kinds.signals import Signal
from lineside.model.position import Direction, Side
from lineside.model.quantities import figure
from lineside.rules.common.sight.visibility import seen_for
from lineside.rules.fjernbane import BOOK, INFERRED, rule
from lineside.rules.limits import finding, most_relevant, not_checked
from lineside.rules.site import Site

MARKER_SIGHT = BOOK.settings["marker_sight"]
_INDICATOR_FACE = 0.3  # metres; ORF gives no size


def inferred(found: Finding) -> Finding:
    """Mark a finding as an inference. What ORF does not state cannot fail, so a failure becomes `review`."""
    status = Status.REVIEW if found.status is Status.FAIL else found.status
    note = tr("This is our inference from a procedure, not a stated requirement.")
    return replace(found, status=status, message=f"{found.message} {note}")


def sight_of(marker: Board, setting: Field, site: Site, *notes: str) -> list[Finding]:
    """The findings on whether a marker is seen for the distance of a setting. Until that is set, it is measured."""
    if site.setting(setting, marker.position) is not None:
        required = site.number(setting, marker.position)
        seen = (seen_for(marker, site, path, required, *notes) for path in site.approaches(marker, required))
        return [inferred(found) for found in most_relevant(seen)]
    if marker.side is None:
        return [inferred(not_checked(Missing.FIELD, tr("The board's side is not given. Give left or right.")))]
    view = min((site.view(marker, path) for path in site.approaches(marker)), key=lambda each: each.distance)
    message = tr(
        "Seen for {distance} m with the data that is loaded. Set '{setting}' to have it judged.",
        distance=figure(round(view.distance, 1), 1),
        setting=tr(setting.label),
    )
    found = not_checked(Missing.SETTING, message, *notes, along=view.path.cut(view.distance), name=setting.name)
    return [inferred(replace(found, measured=round(view.distance, 1), sight=view.line))]


@rule(
    "OR.DEF.224",
    INFERRED,
    phrase("Sight of a marker at a transition"),
    subject=(StartOfEtcsMarker, EndOfEtcsMarker, StartOfAtcMarker),
    topic=Topic.VISIBILITY,
    also=("OR.DEF.219", "OR.DEF.462", "OR.DEF.707"),
)
def transition_marker_is_seen(marker: Board, site: Site) -> Iterator[Finding]:
    """A driver changes rules at the marker of a transition, and so must see it as far as a stop marker. This is our
    inference.
    """
    yield from sight_of(marker, MARKER_SIGHT, site)


def unless_hidden(found: Finding, site: Site) -> Finding:
    """The finding on a transition's marker, which does not pass if the marker is known to be hidden."""
    if found.status is not Status.PASS:
        return found
    marker = next(each for each in site.named(found.cause or "") if each.id == found.cause_id)
    if (
        isinstance(marker, Board)
        and not site.is_schematic(marker.position)
        and site.setting(MARKER_SIGHT, marker.position) is not None
    ):
        for seen in sight_of(marker, MARKER_SIGHT, site):
            if seen.status is Status.REVIEW:
                message = tr("Its marker {name} may not be seen in time. See that marker.", name=marker.name)
                return inferred(finding(Status.REVIEW, message, cause=marker))
    return found


def indicator_sight(indicator: PositionIndicator, travel: Direction, site: Site) -> list[Finding]:
    """The findings on whether the trains that run one way past a position indicator see it."""
    setting = BOOK.settings["indicator_sight"]
    side = indicator.side and (Side.RIGHT if indicator.lateral * travel.sign > 0 else Side.LEFT)
    face = Signal(  # sight is worked out for boards, and an indicator has no direction of its own
        id=indicator.id,
        name=indicator.name,
        position=indicator.position,
        direction=travel,
        side=side,
        offset=indicator.offset,
        height=INDICATOR_HEIGHT if indicator.height is None else indicator.height,
        size=_INDICATOR_FACE,
    )
    return sight_of(face, MARKER_SIGHT if site.setting(setting, indicator.position) is None else setting, site)
