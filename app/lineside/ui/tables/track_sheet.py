"""The tracks as rows, with the role and the position that the rules take for each."""

from collections.abc import Callable

import numpy as np

from lineside.formats.tabular.sheets.sheet import SheetColumn
from lineside.formats.tabular.sheets.track_sheet import Key
from lineside.formats.tabular.sheets.tracks import TrackListSheet
from lineside.language import phrase, tr
from lineside.model.position import Position
from lineside.model.project import Project
from lineside.model.track import Track
from lineside.network.network import Network
from lineside.network.roles import Roles
from lineside.ui.tables.sheet_model import word

_STEP = 200.0  # metres between the places at which a track's position is asked for


class TracksInUse(TrackListSheet):
    """The table of tracks, with two derived columns: the role and the position that the rules take."""

    hint = phrase(
        "An empty role or position is worked out from the network. A new start mileage changes only the labels."
    )
    columns = (
        *TrackListSheet.columns,
        SheetColumn("role_in_use", phrase("Role in use"), derived=True),
        SheetColumn("position_in_use", phrase("Position in use"), derived=True),
    )
    reads_objects = True  # a buffer stop makes a dead end

    def __init__(self, network: Callable[[Project], Network] = Network.of) -> None:
        self._network = network

    def cells(self, project: Project, key: Key) -> dict[str, str]:
        network, track = self._network(project), project.tracks[key[0]]
        role = _role_text(network.roles.in_project(track, project))
        return super().cells(project, key) | {"role_in_use": role, "position_in_use": _position_text(track, network)}


def _role_text(roles: Roles) -> str:
    if roles.text:
        return word(roles.text)
    return tr("Dead end: give its role") if roles.dead_end else tr("Main line, assumed")


def _position_text(track: Track, network: Network) -> str:
    """Return in words each position that a track has, in the order in which they first come."""
    edges = np.linspace(0.0, track.length, int(track.length / _STEP) + 2)
    lies = (
        network.double_track.position_at(Position(track.name, at)) for at in ((edges[:-1] + edges[1:]) / 2).tolist()
    )
    return ", ".join(dict.fromkeys(word(lie.position) if lie.sure else tr("Unknown") for lie in lies))
