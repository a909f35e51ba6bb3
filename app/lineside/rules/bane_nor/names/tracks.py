"""The numbers of a station's tracks."""

from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.derived_parts import WholeTrack
from lineside.model.findings import Finding, Status, Topic
from lineside.model.track import TrackPosition
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.bane_nor.names.districts import District, StationTrack, districts_by_track
from lineside.rules.bane_nor.names.stations import line_side, numbers_in_names, offset_of, track_numbers
from lineside.rules.hooks.tables import DerivedColumn, DerivedRow
from lineside.rules.limits import finding
from lineside.rules.site import Site


def _problem(track: StationTrack, district: District, site: Site) -> str:
    """What is amiss with a track's number. It is empty if nothing is."""
    numbers, side = site.once_about(track_numbers, district), line_side(track, district)
    number = numbers[track.run]
    if any(line_side(each, district) is not TrackPosition.SINGLE for each in district.tracks):
        wrong = side is not TrackPosition.SINGLE and number % 2 != (side is TrackPosition.RIGHT)
        return tr("Odd numbers belong on the right of a double line, and even ones on the left.") if wrong else ""
    if (
        number > 1
        and number - 1 not in {*numbers.values(), *numbers_in_names(district)}
        and not (number % 10 == 0 and len(numbers) > 2)
    ):
        return tr("The numbering skips a number before it.")
    if not _has_made_up(district) and (track.run.is_line or track.is_loop):
        offsets = {
            numbers[each.run]: offset_of(each, district) for each in district.tracks if each.run.is_line or each.is_loop
        }
        before, after = (offsets.get(number + step, offsets[number]) - offsets[number] for step in (-1, 1))
        if before * after > 1.0:
            return tr("Its number is out of order with those beside it.")
    return ""


@rule(
    "ENG-1048",
    SHALL,
    phrase("Number of a station track"),
    subject=WholeTrack,
    topic=Topic.NAMES,
    also=("ENG-1053", "ENG-1379"),
)
def station_track_number(whole: WholeTrack, site: Site) -> Iterator[Finding]:
    """A station's tracks are numbered from 1 across it. On a double line, those on the right are odd and those on the
    left even. A track's number is that of its inner boards, or else that in its name. Others must agree before an
    existing number is changed, so a wrong one is for review.
    """
    name = whole.position.track
    for district in dict.fromkeys(district for _, district in districts_by_track(site)[name]):
        if district.reach and len(district.tracks) > 1 and (track := district.centred_on.get(name)):
            number = site.once_about(track_numbers, district)[track.run]
            problem, mileage = _problem(track, district, site), site.mileage(district.centres[track.run]).text(0)
            said = tr("It is track {number} at {mileage}.", number=number, mileage=mileage)
            yield finding(Status.REVIEW if problem else Status.PASS, said, problem)


@BOOK.table(
    "station_tracks",
    phrase("Station tracks"),
    ("ENG-1045",),
    *map(
        DerivedColumn,
        (phrase("Station"), phrase("Track number"), phrase("Track"), phrase("Kilometre"), phrase("Remarks")),
    ),
)
def station_tracks(site: Site) -> Iterator[DerivedRow]:
    districts = dict.fromkeys(district for parts in districts_by_track(site).values() for _, district in parts)
    for district in (each for each in districts if each.stations or each.loops):
        numbers = site.once_about(track_numbers, district)
        station = district.stations[0].name if district.stations else None
        for track in sorted(district.tracks, key=lambda track: numbers[track.run]):
            centre = district.centres[track.run]
            place = centre.track, site.mileage(centre).text(0)
            yield DerivedRow((station, str(numbers[track.run]), *place, _problem(track, district, site)))


def _has_made_up(district: District) -> bool:
    """Return whether a station has a track whose centre line is made up, so that its tracks' order is unknown."""
    return any(part.track in district.network.made_up for track in district.tracks for part in track.stretches)
