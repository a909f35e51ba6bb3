"""Changes to the profile since the last revision (2.13.3)."""

from collections.abc import Iterator
from dataclasses import replace

from lineside.language import phrase
from lineside.model.derived_parts import WholeTrack
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import TrackObject
from lineside.model.position import Position, Stretch
from lineside.rules.engine.profile_changes import ProfileRule, relevelling_text
from lineside.rules.limits import finding
from lineside.rules.s_bane import BN1, BOOK, rule
from lineside.rules.site import Site

_FIGURES = BOOK.figures["profile_change"]
LIMIT = BOOK.profile_rule = ProfileRule("2.13.3-3", _FIGURES["within"], _FIGURES["allowed"])


@rule(LIMIT.rule, BN1, phrase("Changes to the profile"), subject=(TrackObject, WholeTrack), topic=Topic.SPACING)
def profile_as_issued(item: TrackObject, site: Site) -> Iterator[Finding]:
    """Any change to a track's profile since the last revision is for a person to judge. The finding gives the largest
    change of altitude difference within 1 km, beside the 0.40 m that the train control allows for. It goes to the
    object on that track that is nearest to where the level changed most, or to the track if it has none."""
    change = site.relevellings(LIMIT.within).get(item.position.track)
    if change is None:
        return
    if isinstance(item, WholeTrack):
        is_nearest = not site.within(Stretch(item.name, *item.span), TrackObject)
    else:
        is_nearest = _nearest(change.position, site).id == item.id
    if is_nearest:
        stated = finding(Status.REVIEW, relevelling_text(change, site.track(item), LIMIT))
        yield replace(stated, measured=change.largest, required=LIMIT.allowed, along=(change.stretch,))


def _nearest(place: Position, site: Site) -> TrackObject:
    at, reach = place.distance, 25.0
    while not (near := site.within(Stretch(place.track, at - reach, at + reach), TrackObject)):
        reach *= 2
    return min(near, key=lambda other: (max(other.span[0] - at, at - other.span[1], 0.0), other.id))
