"""Findings that rest on a track's role or position, where the network leaves those in doubt."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from lineside.language import tr
from lineside.model.findings import Finding, Missing, Status
from lineside.model.position import Position
from lineside.model.track import Track
from lineside.network.path import Path
from lineside.rules.limits import not_checked
from lineside.rules.site import Site


def ask_for_track_role(track: Track, along: Path | None = None) -> Finding:
    """The `not_checked` of a rule that needs a track's role, when none is entered or the entered one is not trusted."""
    if track.role is None:
        message = tr("It depends on what track {track} is used for. Give the track's role.", track=track.name)
    elif track.role.is_main:
        message = tr(
            "Track {track} is given as main, but is a dead end with no platform. Correct its role.",
            track=track.name,
        )
    else:
        message = tr("Track {track} looks like a main line, but is not given as one. Check its role.", track=track.name)
    return not_checked(Missing.TRACK_USE, message, along=along)


def if_role_applies(found: Iterable[Finding], track: Track) -> Iterator[Finding]:
    """The findings of a rule that may not apply to the track: what would be a problem asks for the role instead."""
    for finding in found:
        if finding.status is Status.PASS:
            yield finding
        else:
            asked = ask_for_track_role(track)
            yield replace(asked, message=f"{asked.message} {finding.message}", along=finding.along)


def on_main_track(found: Iterable[Finding], track: Track, site: Site) -> Iterable[Finding]:
    """The findings of a rule that holds on main tracks only."""
    roles = site.roles(track)
    return found if roles.main else if_role_applies(found, track) if roles.may_be_main else ()


def if_position_known(found: Finding, place: Position, site: Site) -> Finding:
    """A finding that rests on whether a track is the left or the right one, unless that is only a guess."""
    if site.network.double_track.position_at(place).sure:
        return found
    message = tr("Track {track} lies between other tracks. Give its position: left or right.", track=place.track)
    return not_checked(Missing.TRACK_USE, message, name="position")
