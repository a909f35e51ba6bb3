"""The rules that start from the railway: its turnouts, its ends and its bare track."""

from functools import partial

from lineside.model.kinds import AxleCounter, Balise, BufferStop, MarkerBoard, Platform
from lineside.model.kinds.borders import Border, OtherArea
from lineside.model.kinds.points import Derailer, Points
from rules.layout import PARTS, SUBJECT, Layout
from rules.limit import LEAST, MOST, Limit

unreported = partial(Limit, reported=False)
flip = partial(unreported, value=0, statuses=LEAST, step=1)


def junction(board=None, length=2000.0):
    """Two lines converge at 0. The first has its board; that of the second stands `board` m before the toe."""
    line = Layout(start=-2000).put(MarkerBoard, -900).put(MarkerBoard, 300, against=True)
    other = line.branch(0, facing=False, length=length)
    return other if board is None else other.put(MarkerBoard, -board)


def coupled(value):
    derailer = Layout().put(Points, 100, "P_Li01a" if value < 0 else "P_Li01b")
    return derailer.put(Derailer, 0, "DR_Li01b" if value < 0 else "DR_Li01a", second_running=value < 0, note=SUBJECT)


def terminal(board):
    return Layout().subject(BufferStop, against=True).put(Platform, 10, to=190).put(MarkerBoard, board)


def depot(board=-14, counter=0, balise=40):
    layout = Layout(speed=25).subject(Border, area=OtherArea.NON_CONTROLLED).put(MarkerBoard, board)
    return layout.put(AxleCounter, counter).put(Balise, board - balise).put(Balise, board - 60)


def between_buffers(length):
    return Layout(start=-1, end=length + 1).put(BufferStop, 0, against=True).put(BufferStop, length)


LIMITS = [
    flip("2.1.3-4", "order", layout=coupled),
    Limit("2.1.9-4", "overlap", 409, lambda gap: junction(40 + gap), ("review", "pass", "pass"), subject=PARTS),
    flip(
        "2.2.1-1",
        "a counter",
        layout=lambda value: between_buffers(300).put(AxleCounter if value >= 0 else Balise, 100),
        statuses=("fail", "none", "none"),
        subject=PARTS,
    ),
    unreported(
        "2.2.1-1",
        "open end",
        400,
        lambda gap: Layout(start=-100, end=gap).put(AxleCounter, 0),
        ("none", "none", "not_checked"),
        subject=PARTS,
    ),
    unreported("2.3.2-13", "data", 500, partial(junction, None), ("not_checked", "fail", "fail"), subject=PARTS),
    unreported("2.4.3-1", "data", 1000, partial(junction, None), ("not_checked", "fail", "fail"), subject=PARTS),
    unreported("2.4.3-1", "fouling point", 40, junction, LEAST, subject=PARTS),
    unreported("2.5.2-1", "bare", 450, between_buffers, ("none", "none", "fail"), subject=PARTS),
    unreported("2.7.2-2", "exit board", 1000, terminal, MOST),
    unreported("2.9.2-3", "board inside", 50, depot, MOST),
    unreported("2.9.2-3", "board outside", 50, lambda gap: depot(-gap), MOST),
    unreported("2.9.2-3", "counter", 70, lambda gap: depot(counter=gap), MOST),
    unreported("2.9.2-3", "antenna", 29, lambda gap: depot(balise=gap), LEAST),
]
