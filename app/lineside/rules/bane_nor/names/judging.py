"""The findings that all the rules on names share: a name's form, a name used twice, and numbers out of order."""

import re
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Sequence

from lineside.language import tr
from lineside.model.findings import Finding, Status
from lineside.model.kinds import TrackObject
from lineside.rules.bane_nor import BOOK
from lineside.rules.bane_nor.names.codes import area_code, parts
from lineside.rules.bane_nor.names.districts import district_at
from lineside.rules.bane_nor.names.series import Series
from lineside.rules.bane_nor.names.stations import is_large
from lineside.rules.limits import finding
from lineside.rules.site import Site

Row = Sequence[tuple[float, TrackObject]]  # objects, each with its place in the order of their numbers


def stem(item: TrackObject) -> str:
    """Return an object's name without its area code, and without a remark in brackets such as its former number."""
    return parts(re.sub(r" \(.*\)$", "", item.name))[0]


def verdict(*problems: Finding | None) -> list[Finding]:
    """Return the first of the worst problems, since one fault often brings others, or else a pass."""
    found = [each for each in problems if each]
    return [
        min(found, key=lambda each: each.status.rank)
        if found
        else finding(Status.PASS, tr("Its name follows the convention."))
    ]


def misnamed(example: str, status: Status = Status.FAIL) -> Finding:
    return finding(status, tr("Its name does not follow the convention. Give one like {name}.", name=example))


def grouped(item: TrackObject, example: str, site: Site) -> Finding | None:
    """Return the problem with a name that holds a group's digit, unless the station is a large one."""
    if is_large(item, site):
        return None
    message = tr(
        "Only a large station numbers by groups. Give a name like {name}, or set '{label}' here.",
        name=example,
        label=tr(BOOK.settings["large_station"].label),
    )
    return finding(Status.REVIEW, message)


def used_twice(item: TrackObject, others: Iterable[TrackObject], status: Status = Status.FAIL) -> Finding | None:
    """Return the problem that one of `others` has an object's name, but for the area code."""
    own = stem(item)
    for other in others:
        if other.id != item.id and stem(other) == own:
            message = tr("Another in track {track} has the same name. Rename one.", track=other.position.track)
            return finding(status, message, cause=other)
    return None


def twice_in_station(item: TrackObject, others: Iterable[TrackObject], site: Site) -> Finding | None:
    """Return the problem that a name is used twice in a station.

    Where no station is entered, two that lie far apart may belong to different ones.
    """
    district, code = district_at(item.position, site), parts(item.name)[1]
    alike = [each for each in others if "" in (code, parts(each.name)[1]) or parts(each.name)[1] == code]
    near = [each for each in alike if district.stations or abs(district.middle(each) - district.middle(item)) < 1500]
    return used_twice(item, near) or used_twice(item, alike, Status.REVIEW)


def wrong_code(item: TrackObject, site: Site) -> Finding | None:
    """Return the problem with the station's area code in a board's name, or with that name's use elsewhere."""
    code, station = parts(item.name)[1], area_code(item, site)
    if len(code) > 3:
        return misnamed(f"{stem(item)} {station}".strip())
    if code and station and code != station:
        message = tr(
            "Its area code is {code}, but the nearest station's is {station}. Check it.", code=code, station=station
        )
        return finding(Status.REVIEW, message)
    return None


def same_name(item: TrackObject, site: Site) -> Finding | None:
    """Return the problem that another of its kind, anywhere, has a name that must be unique in the country."""
    return used_twice(item, (each for each in site.named(item.name) if each.kind is item.kind))


def rank_in(item: TrackObject, row: Row) -> int:
    """Return how many of a row come before an object."""
    return [each.id for _, each in sorted(row, key=lambda pair: (round(pair[0]), pair[1].id))].index(item.id)


def disordered(numbered: Iterable[tuple[float, int, int]]) -> set[int]:
    """Return the ids, of objects given as place, number and id, that some longest rising run of numbers leaves out."""
    known = sorted((round(at), number, identity) for at, number, identity in numbered)
    numbers = [number for _, number, _ in known]
    before, after = _run_lengths(numbers), _run_lengths([-number for number in reversed(numbers)])[::-1]
    longest = max(before, default=0)
    steps = {each[2]: low for each, low, high in zip(known, before, after, strict=True) if low + high - 1 == longest}
    rivals = Counter(steps.values())
    return {identity for _, _, identity in known if rivals[steps.get(identity, 0)] != 1}


def _run_lengths(numbers: list[int]) -> list[int]:
    """For each number, the length of the longest rising run that ends with it."""
    tails: list[int] = []
    lengths = []
    for number in numbers:
        at = bisect_left(tails, number)
        tails[at : at + 1] = [number]
        lengths.append(at + 1)
    return lengths


def out_of_order(example: str = "") -> Finding:
    advice = tr("By its place it would be {name}.", name=example) if example else ""
    return finding(Status.FAIL, tr("Its number is out of order with those beside it."), advice)


def skips(example: str) -> Finding:
    advice = tr("By its place it would be {name}.", name=example)
    return finding(Status.REVIEW, tr("The numbering skips a number before it."), advice)


def misnumbered(item: TrackObject, series: Series, row: Row, compared: Row | None = None) -> Finding | None:
    """Return the problem with an object's name, if it must have the next number of a series along a row.

    With `compared`, only the order within that part of the row is laid down.
    """
    number, example = series.number(stem(item)), next(series.names(rank_in(item, row)))
    if number is None:
        return misnamed(example)
    numbered = ((at, series.number(stem(each)), each.id) for at, each in compared or row)
    if item.id in disordered((at, own, identity) for at, own, identity in numbered if own is not None):
        return out_of_order(example if example != stem(item) else "")
    index, used = series.numbers.index(number), {series.number(stem(each)) for _, each in row}
    return skips(example) if index >= len(row) and series.numbers[index - 1] not in used else None
