"""Stretches that the signaller hands over. One that lies on several tracks is a part on each, under one name."""

from lineside.language import phrase
from lineside.model.kinds.base import Extent, TrackObject, kind


@kind("work_area", phrase("Work area"), phrase("Work areas"), "AO ")
class WorkArea(Extent):
    """A stretch that the signaller can hand over for work on the track."""


@kind("work_area_sign", phrase("Work area border sign"), phrase("Work area border signs"), "AOS_")
class WorkAreaSign(TrackObject):
    """A sign that shows track workers the end of a work area, where no board or signal does."""


@kind("temporary_shunting_area", phrase("Temporary shunting area"), phrase("Temporary shunting areas"), "Lok. ")
class TemporaryShuntingArea(Extent):
    """A stretch that the signaller can hand over for shunting."""
