"""The arrow of a marker board, and boards above the track."""

import math
from collections.abc import Iterator

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import MarkerBoard
from lineside.model.position import Stretch
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.bane_nor.places import PLACING, on_buffer
from lineside.rules.limits import finding
from lineside.rules.site import Site


@rule("ENG-26", SHALL, phrase("Arrow and mounting"), subject=MarkerBoard, topic=Topic.EQUIPMENT, also=("ENG-1469",))
def refers_to_its_track(board: MarkerBoard, site: Site) -> Iterator[Finding]:
    """A board's arrow points at its own track. Where one hangs above its track, so do the boards abreast of it on the
    adjacent tracks that face the same way."""
    if board.arrow == "overhead":
        return
    if board.arrow and board.side:
        if board.arrow == board.side:
            message = tr("Its arrow points away from its track. Turn the arrow, or leave it empty.")
            yield finding(Status.FAIL, message)
        else:
            yield finding(Status.PASS, tr("The arrow points at its track."))
    for other in _abreast(board, site):
        if other.arrow == "overhead" and not on_buffer(other, site) and not on_buffer(board, site):
            site.uses_geometry(board.position)
            message = tr("{name} on the adjacent track hangs above it. Hang this one above its own.", name=other.name)
            yield finding(Status.FAIL, message, cause=other)


def _abreast(board: MarkerBoard, site: Site) -> Iterator[MarkerBoard]:
    line, at = site.track(board).line, board.position.distance
    slack = site.number(BOOK.settings["beside_distance"], board.position)
    for track, foot in site.network.near(*line.point(at), PLACING["adjacent_track"]):
        if track.name != board.position.track:
            along = math.cos(track.line.heading(foot.distance) - line.heading(at)) * board.direction.sign
            there = Stretch(track.name, foot.distance - slack, foot.distance + slack)
            yield from (each for each in site.within(there, MarkerBoard) if along * each.direction.sign > 0)
