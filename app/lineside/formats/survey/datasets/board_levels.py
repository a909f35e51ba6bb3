"""Holds a board's height and altitude against the rails. A board that is read too high is seen over everything."""

import shapely

from lineside.errors import InputError
from lineside.formats.survey.datasets.centre_lines import NO_ALTITUDE, NO_LEVEL
from lineside.formats.tabular.tables import TextRow
from lineside.language import tr
from lineside.model.kinds import Board
from lineside.model.track import Track

_HIGHEST = 8.0  # lower edge, on a gantry
_HIGHEST_ON_POST = 4.5
_DEEPEST_FOOT = 3.0  # under the rails
_AGREEMENT = 0.3


def doubt_of_level(board: Board, row: TextRow, track: Track) -> str:
    """Why a board's height or the altitude in its row cannot be right, or empty if they can."""
    profile, edge = track.profile, board.lower_edge
    rails = track.altitude(board.position.distance) if profile and profile.absolute else None
    fits_as_altitude = rails is not None and rails > 1 and 0 < edge - rails < _HIGHEST_ON_POST
    if edge > _HIGHEST or (edge > _HIGHEST_ON_POST and fits_as_altitude):
        return tr("its height, {height:g}, looks like an altitude. Give it in metres above the rails.", height=edge)
    try:
        z = row.number("z", "m")
    except InputError as error:
        return str(error)
    if z is None and isinstance(row.geometry, shapely.Point) and row.geometry.has_z:
        z = row.geometry.z
    if rails is None or not z or not NO_LEVEL < z < NO_ALTITUDE:
        return ""
    at_foot = -_DEEPEST_FOOT <= z - rails <= _AGREEMENT
    if at_foot or edge - _AGREEMENT <= z - rails <= edge + board.face[1] + _AGREEMENT:
        return ""
    return tr(
        "its z lies {rise:.2f} m above the rails, but its lower edge {height:g} m. Correct its z or its height.",
        rise=z - rails,
        height=edge,
    )
