"""Lays out one installation sheet."""

from collections.abc import Iterator

from lineside.design.least_move import is_mounted
from lineside.design.move_objects import way_between
from lineside.language import local_number, phrase, tr
from lineside.model.findings import Status
from lineside.model.kinds import Board, TrackObject
from lineside.model.position import Direction, Position
from lineside.model.quantities import figure
from lineside.model.records.works import Task
from lineside.reports.choice_text import choice_text
from lineside.reports.installation import taping
from lineside.reports.installation.assemblies import Assembly, OpenFindings
from lineside.reports.installation.cross_section import NEIGHBOURHOOD, CrossSection
from lineside.reports.installation.rows import CELL, HEAD, STRONG, row, stacked, title_row
from lineside.reports.installation.section_drawing import HEIGHTS, SectionDrawing, metres
from lineside.reports.installation.shift_table import ShiftTable
from lineside.reports.pdf.pen import ALARM, LEFT, RIGHT, Pen, TextStyle
from lineside.reports.pdf.text_blocks import SMALL, TEXT_WIDTH, Block, Page, paginate
from lineside.rules.engine.report import Report
from lineside.rules.hooks.route_book_content import BoardFace
from lineside.rules.site import Site

_BANNERS = {
    Status.FAIL: phrase("FAILS: DO NOT BUILD"),
    Status.REVIEW: phrase("NEEDS REVIEW BEFORE IT IS BUILT"),
    Status.NOT_CHECKED: phrase("NOT CHECKED: IT HAS NOT PASSED"),
    Status.WAIVED: phrase("Allowed by dispensation"),
    Status.PASS: phrase("Passes as designed"),
}
_PASSED = Status.PASS, Status.WAIVED
_FURTHEST_COMPANION = 3000.0
_NONE = "–"


class InstallationSheet:
    """The sheet for one assembly. It takes one page, unless very much belongs to the board."""

    def __init__(self, report: Report, assembly: Assembly, open_findings: OpenFindings) -> None:
        self._report, self._project, self._assembly, self._open = report, report.project, assembly, open_findings
        self._item = item = assembly.leader
        self._section = CrossSection(report, item)
        self._against = open_findings.against(assembly.to_put_up)
        own = open_findings.status(item) or Status.NOT_CHECKED
        self._status = min([own, *(found.status for found in self._against)], key=lambda status: status.rank)
        self._shifts = ShiftTable(report, assembly, open_findings)
        self._face = None
        if isinstance(item, Board):
            face = report.book.showing.face
            self._face = face(item, Site(report.snapshot)) if face else BoardFace()

    def pages(self) -> list[Page]:
        """Return the page, with the largest drawing and the most findings that it holds, or else several."""
        heading, facts = self._heading(), list(self._facts())
        rest = [
            *self._from_the_rail(),
            *self._along_the_track(),
            *self._companions(),
            self._shifts.block(),
            self._as_built(),
        ]
        large, small = (SectionDrawing(self._section, self._face, height).block() for height in HEIGHTS)
        for drawing, most in (large, 6), (large, 3), (small, 6), (small, 3), (small, 1), (large, 6):
            pages = paginate([*self._findings(most), *facts, drawing, *rest], heading)
            if len(pages) == 1:
                break
        return pages

    def _heading(self) -> Block:
        item, title, passed = self._item, TextStyle(18, bold=True), self._status in _PASSED
        lines, banner = title.wrap(item.name, TEXT_WIDTH - 190, most=3), tr(_BANNERS[self._status])
        if self._status is Status.REVIEW and any(found.status is Status.NOT_CHECKED for found in self._against):
            banner = tr("NOT CHECKED, AND NEEDS REVIEW")
        kind = SMALL.wrap(f"{tr(item.kind.label)} · {self._assembly.tasks[item.id].label}", 180, most=2)
        style = TextStyle(11, bold=True) if passed else TextStyle(20, True, ALARM)
        style = style._replace(size=min(style.size, style.size * (TEXT_WIDTH - 16) / style.width(banner)))
        above, height = len(lines) * title.leading, style.size + 9

        def draw(pen: Pen, top: float) -> None:
            pen.lines(LEFT, top + 6, lines, title)
            pen.lines(RIGHT, top + 2, kind, SMALL, align=1)
            top += 3 - above
            pen.box((LEFT, top), (RIGHT, top - height), None, style.colour, 0.7 if passed else 2.0)
            pen.text(LEFT + 8, top - height / 2, banner, style)

        return Block(above + height + 1, draw)

    def _findings(self, most: int) -> Iterator[Block]:
        if self._open.status(self._item) is None:
            yield row([tr("No rule of this book speaks of its place.")], [1])
        for found in self._against[:most]:
            yield row([f"{found.status.label}: {found.object}, {found.rule}. {found.message}"], [1], CELL, most=2)
        if more := len(self._against[most:]):
            yield row([tr("Further open findings: {count}. See the check.", count=more)], [1], CELL)

    def _facts(self) -> Iterator[Block]:
        item, section, unknown = self._item, self._section, tr("Unknown")
        labels = tr("Track"), tr("Mileage"), tr("Direction"), tr("Side"), tr("Coordinates"), tr("Rail level")
        direction = {Direction.UP: tr("Rising mileage"), Direction.DOWN: tr("Falling mileage"), None: _NONE}[
            item.facing
        ]
        level = unknown if section.rail_level is None else local_number(f"{section.rail_level:.3f} m")
        crs = self._project.crs[:40] or tr("Not stated in the survey")
        values = (
            item.position.track,
            self._project.mileage(item.position).text(),
            direction,
            _side(item),
            self._coordinates(item),
            level,
        )
        shares = 11, 12, 15, 20, 31, 11
        yield stacked(
            row([*labels[:4], f"{labels[4]} ({crs})", labels[5]], shares, HEAD, rule=False),
            row(values, shares, STRONG),
        )
        if details := " ".join(self._details()):
            yield row([details], [1], rule=False)

    def _details(self) -> Iterator[str]:
        item, face = self._item, self._face
        if isinstance(item, Board) and face:
            size = tr("Face {width} × {height} m.", width=figure(item.face[0], 2), height=figure(item.face[1], 2))
            yield size
            if face.plates:
                plates = (f"{plate.text} ({plate.meaning})" if plate.meaning else plate.text for plate in face.plates)
                yield tr("Plates: {plates}.", plates="; ".join(plates))
            yield face.doubt
        names = ["offset", "height", "size"] if isinstance(item, Board) else ["offset"]
        if unstated := [field for name in names if (field := item.kind.field(name)) and item.value(name) is None]:
            yield tr(
                "Not stated, so the default is used: {fields}.", fields=", ".join(tr(field.label) for field in unstated)
            )
        if stated := _stated(item):
            yield f"{stated}."

    def _from_the_rail(self) -> Iterator[Block]:
        item, section, unknown = self._item, self._section, tr("Unknown")
        cells = []
        if section.is_beside:
            out = metres(section.from_rail) if section.from_rail >= 0 else tr("Between the rails")
            cells += [
                (tr("Horizontally from the near running edge of track {track}", track=item.position.track), out),
                (tr("From the centre line"), metres(abs(section.across))),
            ]
        if isinstance(item, Board):
            above = section.above_rail(item.lower_edge)
            cells.append((tr("Lower edge above the near rail"), unknown if above is None else metres(above)))
            cells.append((tr("Lower edge above rail level"), metres(item.lower_edge)))
        if cant := section.own.cant:
            higher = tr("Cant, left rail higher") if cant > 0 else tr("Cant, right rail higher")
            cells.append((higher, f"{abs(cant):.0f} mm"))
        elif cant is None:
            cells.append((tr("Cant"), unknown))
        else:
            is_given = self._project.tracks[item.position.track].cant
            cells.append((tr("Cant") if is_given else tr("Cant, assumed on straight track"), "0 mm"))
        if not section.is_surveyed or (section.is_beside and not section.has_side):
            cells.append((tr("Next track"), unknown))
        elif beside := section.next_track:
            cells.append(
                (
                    tr("To the middle of track {track}", track=beside.name),
                    metres(abs(beside.across - section.across)),
                )
            )
        else:
            cells.append((tr("Next track"), tr("None within {reach} m", reach=round(NEIGHBOURHOOD))))
        labels, values = zip(*cells, strict=True)
        title = tr("Across the track, to the middle of the face") if self._face else tr("Across the track")
        shares = [1] * len(cells)
        yield stacked(title_row(title), row(labels, shares, HEAD, rule=False), row(values, shares, TextStyle(11, True)))

    def _along_the_track(self) -> Iterator[Block]:
        section, shares = self._section, (30, 20, 22, 14, 14)
        labels = (
            tr("From"),
            tr("Track and mileage"),
            tr("Measure towards"),
            tr("On the centre line"),
            tr("On the near rail"),
        )
        rows = []
        sorts = tr("Toe"), tr("Platform end"), tr("Mast")
        found = taping.references(self._report, self._item)
        for reference in filter(None, found):
            on_rail = _NONE
            if section.has_side and section.is_surveyed:
                on_rail = metres(reference.along_rail(section.side * section.sense))
            place = self._place(reference.position)
            rows.append(
                row([reference.name, place, _towards(reference), metres(reference.path.length), on_rail], shares)
            )
        head = [row(labels, shares, HEAD)] if rows else []
        if lacking := [sort for sort, reference in zip(sorts, found, strict=True) if reference is None]:
            text = tr(
                "None is known within {reach} m: {sorts}.", reach=round(taping.REACH), sorts=", ".join(lacking).lower()
            )
            rows.append(row([text], [1]))
        yield stacked(title_row(tr("Along the track")), *head, *rows)

    def _companions(self) -> Iterator[Block]:
        shares = 22, 10, 9, 23, 12.5, 8.5, 8, 7
        labels = [tr("Name"), tr("Track and mileage"), tr("From the board"), tr("From the nearest fixed point")]
        labels += [tr("Coordinates"), tr("Mounting tolerance"), tr("May shift alone"), tr("As built")]
        rows = []
        for item in self._assembly.companions:
            task, status = self._assembly.tasks.get(item.id), self._open.status(item) or Status.NOT_CHECKED
            what = [f"{item.name}: {tr(item.kind.label)}"]
            what += [] if task is Task.NEW else [task.label if task else tr("Stays as it is")]
            what += [] if status is Status.PASS else [status.label.upper()]
            taped = _NONE
            if reference := (found := taping.references(self._report, item)).nearest:
                name = reference.name
                # A platform has two ends, and the way to measure goes by the mileage where the tape starts.
                if reference is found.platform_end or reference.position.track != item.position.track:
                    name += f" ({self._place(reference.position)})"
                taped = f"{name}: {metres(reference.path.length)}. {_towards(reference)}"
            cells = [". ".join(filter(None, [*what, _stated(item)])), self._place(item.position)]
            cells += [self._from_board(item), taped, self._coordinates(item), self._tolerance(item) or _NONE]
            rows.append(
                row([*cells, self._shifts.alone(item) or _NONE, "" if task else _NONE], shares, CELL, boxes=True)
            )
        if rows:
            yield stacked(title_row(tr("With this board")), row(labels, shares, HEAD), rows[0])
            yield from rows[1:]

    def _from_board(self, item: TrackObject) -> str:
        path = way_between(self._report.network, self._item.position, item.position, _FURTHEST_COMPANION)
        if path is None:
            return tr("Unknown")
        if path.length < 0.005:
            text = tr("Abreast")
        elif path.legs[0].direction is self._item.facing:
            text = tr("{distance} after", distance=metres(path.length))
        else:
            text = tr("{distance} before", distance=metres(path.length))
        if item.kind.field("offset") and not is_mounted(item, self._item):
            text += "; " + tr("{distance} from the centre line", distance=metres(abs(item.lateral)))
            text += f". {tr('Side')}: {_side(item)}" if item.lateral else ""
        return text

    def _as_built(self) -> Block:
        tolerance = self._tolerance(self._item) or tr("the rule book gives none")
        title = title_row(tr("As built. Mounting tolerance: {tolerance}", tolerance=tolerance))
        figures = tr("Mileage"), tr("From the rail"), tr("Above the rail"), tr("Coordinates")
        people = tr("Built by"), tr("Measured by"), tr("Date"), tr("Signature")
        return stacked(title, *(row(labels, (1, 1, 1, 2), HEAD, boxes=True) for labels in (figures, people)))

    def _tolerance(self, item: TrackObject) -> str:
        """Return an object's mounting tolerance with its rule; empty if the book gives none."""
        if (found := self._report.book.tolerance_for(item)) is None:
            return ""
        rule, (along, across) = found
        if across == along:
            return f"±{metres(along)} ({rule})"
        if across is None:
            return tr("±{along} along ({rule})", along=metres(along), rule=rule)
        return tr("±{along} along, ±{across} across ({rule})", along=metres(along), across=metres(across), rule=rule)

    def _place(self, position: Position) -> str:
        return f"{position.track}, {self._project.mileage(position)}"

    def _coordinates(self, item: TrackObject) -> str:
        if not self._project.has_geometry(item.position.track) or (item.lateral and item.value("side") is None):
            return tr("Unknown")
        east, north = (local_number(f"{value:.3f}") for value in self._project.place(item))
        return f"E = {east} N = {north}"


def _side(item: TrackObject) -> str:
    if not (stated := item.value("side")):
        return tr("Unknown") if item.kind.field("side") else _NONE
    if item.facing:
        return tr("On the driver’s left") if stated == "left" else tr("On the driver’s right")
    return tr("Left, in rising mileage") if stated == "left" else tr("Right, in rising mileage")


def _stated(item: TrackObject) -> str:
    """Return what a fitter needs of an object's own fields, and the designer's note."""
    names = "signal_number", "signal_type", "arrow_board", "packages", "group", "marker", "mounted_on", "note"
    fields = filter(None, map(item.kind.field, names))
    stated = ((field, value) for field in fields if (value := item.value(field.name)))
    return ". ".join(f"{tr(field.label)}: {choice_text(value) if field.choices else value}" for field, value in stated)


def _towards(reference: taping.Reference) -> str:
    """Return which way to tape from a fixed thing, by the mileage there, and the track that the tape ends on."""
    if reference.path.length < 0.005:
        return tr("Abreast")
    first, last = reference.path.legs[0], reference.path.legs[-1]
    way = tr("Rising mileage") if last.direction is Direction.DOWN else tr("Falling mileage")
    if reference.position.track == first.track.name:
        return way
    return tr("{way}, to track {track}", way=way, track=first.track.name)
