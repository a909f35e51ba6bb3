"""The import wizard's offer to chain numbered pieces into through tracks."""

from dataclasses import replace

from PySide6.QtWidgets import QCheckBox

from lineside.design.tracks.chain import chain_numbered, numbered_chains
from lineside.formats.survey.loader import LoadedProject
from lineside.language import tr


def chain_sizes(loaded: LoadedProject | None) -> list[int]:
    """Return the number of pieces in each through track that chaining would make."""
    return [len(parts) for parts in numbered_chains(loaded.project)] if loaded else []


def chained(loaded: LoadedProject) -> LoadedProject:
    """Return the import with its numbered pieces chained. A remark on such a piece then leads to its spot."""
    old, project = loaded.project.tracks, chain_numbered(loaded.project)
    remarks = []
    for remark in loaded.remarks:
        if (at := remark.position) and at.track in old and project.tracks.get(at.track) is not old[at.track]:
            x, y = old[at.track].line.point(at.distance)
            remarks.append(replace(remark, position=None, area=(x, y, x, y)))
        else:
            remarks.append(remark)
    return replace(loaded, project=project, remarks=tuple(remarks))


class ChainBox(QCheckBox):
    """The tick box for chaining, which shows only when there is something to chain."""

    def offer(self, sizes: list[int]) -> None:
        text = tr("Chain {pieces} numbered pieces into through tracks ({count})", pieces=sum(sizes), count=len(sizes))
        self.setText(text)
        self.setVisible(bool(sizes))
        if not sizes:
            self.setChecked(False)
