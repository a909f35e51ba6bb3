"""Lays out one board's sighting form."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

from PIL import Image

from lineside.design.as_built.deviation import built_point_text
from lineside.language import local_number, tr
from lineside.model.findings import Finding, Status, Topic, worst_status
from lineside.model.kinds import Board
from lineside.model.position import Direction, Side
from lineside.model.quantities import figure
from lineside.model.records.site_records import Measurement
from lineside.reports import front_matter
from lineside.reports.cab import cab_of
from lineside.reports.object_statuses import ObjectStatuses
from lineside.reports.pdf.pen import ALARM, GREY, LEFT, RIGHT, SHADE, Pen, TextStyle
from lineside.reports.pdf.text_blocks import SMALL, TEXT_WIDTH, Block, Page, paginate
from lineside.reports.sighting_form import pictures
from lineside.reports.sighting_form.plan import plan_block
from lineside.reports.sighting_form.signature_block import signature_block
from lineside.reports.sighting_form.strip import gap_lines, strip_block
from lineside.reports.symbols import INK
from lineside.rules.common.sight.cures import find_cures
from lineside.rules.common.sight.sighting_study import ApproachStudy, study_board
from lineside.rules.common.sight.site_records import approach_name, measurement_on, record_lapse, record_text
from lineside.rules.engine.report import Report
from lineside.rules.engine.snapshot import Snapshot
from lineside.rules.limits import at_least
from lineside.rules.site import Site
from lineside.sight.clearance import AMPLE_CLEARANCE

_LABEL = TextStyle(8, colour=GREY)
_LABEL_WIDTH = 78.0
_CAB = 720, 460  # pixels
_NONE = "–"
_PLAN_HEIGHT = 150.0
_SIZES = 1.0, 0.85, 0.7, 0.55  # of the plan and the pictures: the largest that leaves the form on one page is taken
_MOST_NAMED = 3  # of the approaches that share their figures


class SightDistances(NamedTuple):
    """An approach's required, calculated and measured sight distances, as they are printed."""

    required: str
    calculated: str
    measured: str


class SightingForm:
    """A board's sighting form. It shows the worst approach in full, and lists the others.

    `pages` is one page, unless the texts and photos do not fit even with the smallest pictures. A form that is printed
    `alone` also says what the first pages would have said.
    """

    def __init__(
        self, report: Report, snapshot: Snapshot, statuses: ObjectStatuses, board: Board, *, alone: bool = False
    ) -> None:
        self.board, self._report, self._project = board, report, report.project
        self._site, self._statuses = Site(snapshot), statuses
        self._findings = [each for each in report.of(board.id) if each.topic is Topic.VISIBILITY]
        self.status = worst_status(self._findings) or Status.NOT_CHECKED
        self._approaches = sorted(study_board(self._project, board, snapshot).approaches, key=self._rank)
        self._cures = None
        if self.status in (Status.FAIL, Status.REVIEW) and any(g.counts for a in self._approaches for g in a.gaps):
            self._cures = [cure.text for cure in find_cures(self._project, board, snapshot)]
        self._alone = alone
        self.pages = self._laid_out()

    def summary(self) -> list[str]:
        """Return the board's row in the list of boards, with the figures of its worst approach."""
        board = self.board
        decision = tr("Out of date") if board.decisions else _NONE
        if board.decision and not record_lapse(board, board.decision, self._site):
            decision = board.decision.outcome.label
        place = board.position.track, self._project.mileage(board.position).text()
        return [board.name, *place, *self._figures(self._approaches[0]), self.status.label, decision]

    def _laid_out(self) -> list[Page]:
        photos, heading = self._project.photos_of(self.board.id), self._heading()
        for on_form in dict.fromkeys([bool(photos), False]):
            for size in _SIZES:
                small = pictures.photo_rows(photos, 4, size) if on_form else []
                pages = paginate([*self._blocks(size), *small, signature_block()], heading)
                if len(pages) == 1:
                    return pages if on_form else pages + paginate(pictures.photo_rows(photos, 2), heading)
        return paginate([*self._blocks(1.0), signature_block(), *pictures.photo_rows(photos, 2)], heading)

    def _measurement(self, approach: ApproachStudy) -> Measurement | None:
        found = measurement_on(self.board, approach.path)
        return None if found is None or record_lapse(self.board, found, self._site, approach.path) else found

    def _rank(self, approach: ApproachStudy) -> tuple[int, float]:
        """Return a sort key that puts the worst approach first, with measurements from site counted."""
        required = approach.required or 0.0
        if measurement := self._measurement(approach):
            sight = at_least(measurement.least, required)
            return 3 * bool(sight), sight.margin
        hindrance, margin, *_ = approach.view.rank(approach.required)
        if any(gap.counts for gap in approach.gaps):
            return min(int(hindrance), 1), margin
        return 3 if at_least(approach.view.surveyed_to, required) else 2, margin

    def _figures(self, approach: ApproachStudy) -> SightDistances:
        view, measurement = approach.view, self._measurement(approach)
        distance = figure(view.distance, 1)
        if self.board.side is None:
            calculated = Status.NOT_CHECKED.label
        elif not at_least(view.surveyed_to, view.distance):
            # A bare figure would read as achieved.
            calculated = tr("{distance} m, surveyed {known} m", distance=distance, known=figure(view.surveyed_to // 1))
        else:
            calculated = f"{distance} m" if view.gaps else tr("{distance} m or more", distance=distance)
        lapsed = any(record_lapse(self.board, record, self._site) for record in self.board.measurements)
        return SightDistances(
            _NONE if approach.required is None else f"{figure(approach.required)} m",
            calculated,
            f"{figure(measurement.least, 1)} m" if measurement else tr("Out of date") if lapsed else _NONE,
        )

    def _heading(self) -> Block:
        title, strong = TextStyle(15, bold=True), TextStyle(11, True, ALARM if self.status is Status.FAIL else INK)
        status = tr("Sight: {status}", status=self.status.label)
        width = strong.width(status) + 16
        lines = title.wrap(self.board.name, TEXT_WIDTH - width - 10, most=3)

        def draw(pen: Pen, top: float) -> None:
            pen.lines(LEFT, top + 4, lines, title)
            pen.box((RIGHT - width, top + 4), (RIGHT, top - 15), None, strong.colour, 0.7 if self._passes else 2.0)
            pen.text(RIGHT - 8, top - 5.5, status, strong, align=1)

        return Block(len(lines) * title.leading + 3, draw)

    @property
    def _passes(self) -> bool:
        return self.status is Status.PASS

    def _blocks(self, size: float) -> Iterator[Block]:
        approach = self._approaches[0]
        board, view = self.board, approach.view
        yield from _fact(tr("Position"), [self._position()])
        yield from _fact(tr("Mounting"), [self._mounting()])
        yield from _fact(tr("Approach"), [self._approach(approach)])
        labels = tr("Required"), tr("Calculated"), tr("Measured"), tr("Clearance")
        yield _tiles(labels, [*self._figures(approach), self._clearance(approach)])
        yield from _fact(
            tr("Findings"), [_finding(finding) for finding in self._findings] or [tr("No sight rule applies.")]
        )
        if board.side is not None and view.path.length > 0:
            required = view.path.length if approach.required is None else approach.required
            yield plan_block(self._report, board, view, required, size * _PLAN_HEIGHT)
            yield strip_block(view, approach.required)
            yield from _fact(tr("Gaps"), list(gap_lines(approach)))
            height = size * pictures.WIDTH * _CAB[1] / _CAB[0]
            yield pictures.picture_row(self._views(approach, required), height)
        yield from _fact(tr("Other approaches"), list(self._other_approaches()))
        if self._cures is not None:
            none = tr("No single change of side, height or offset cures it, nor does removing obstacles.")
            yield from _fact(tr("Cures (any one)"), [" ".join(self._cures) or none])
        yield from _fact(tr("Assumptions"), [self._assumptions(approach)])
        own = {finding.rule for finding in self._findings}
        others = [reason for reason in self._statuses.reasons(board) if reason not in own]
        yield from _fact(tr("Other open rules"), [", ".join(others)])
        yield from _fact(tr("Note"), [board.note])
        records = [*board.measurements, *board.decisions]
        texts = [f"{record_lapse(board, record, self._site)} {record_text(record)}".strip() for record in records]
        points = [point for point in self._report.project.as_built_points if point.object_id == board.id]
        texts += [built_point_text(self._report.project, board, point) for point in points[-1:]]
        yield from _fact(tr("On site"), texts or [tr("Nothing is recorded.")])
        if self._alone:
            yield from _fact(tr("Basis"), [self._basis()])

    def _basis(self) -> str:
        report = self._report
        settings = (f"{label}: {text}." for label, text in front_matter.overridden_settings(report))
        book = f"{tr(report.book.title)}, {report.book.edition}."
        return " ".join([*front_matter.warnings(report), book, *settings, front_matter.notice()])

    def _other_approaches(self) -> Iterator[str]:
        """Yield a line for the approaches after the worst. Those with the same figures and causes share one."""
        alike: dict[str, list[str]] = {}
        for approach in self._approaches[1:]:
            required, calculated, measured = self._figures(approach)
            facts = [(tr("Required"), required), (tr("Calculated"), calculated), (tr("Measured"), measured)]
            causes = dict.fromkeys(timed.gap.blocker.name for timed in approach.gaps if timed.counts)
            facts.append((tr("Cause"), ", ".join(causes) or _NONE))
            text = " ".join(f"{label}: {value}." for label, value in facts if value != _NONE)
            alike.setdefault(text, []).append(approach_name(approach.path.stretches()))
        for text, names in alike.items():
            more = f" (+{len(names) - _MOST_NAMED})" if names[_MOST_NAMED:] else ""
            yield f"{'; '.join(names[:_MOST_NAMED])}{more}. {text}"

    def _position(self) -> str:
        board, (x, y) = self.board, self._project.place(self.board)
        return tr(
            "{kind} on track {track} at {mileage}, direction {direction}. E {x}, N {y} ({crs}).",
            kind=tr(board.kind.label),
            track=board.position.track,
            mileage=self._project.mileage(board.position),
            direction=tr("Up") if board.direction is Direction.UP else tr("Down"),
            x=local_number(f"{x:.2f}"),
            y=local_number(f"{y:.2f}"),
            crs=self._project.crs[:60] or tr("Not stated in the survey"),
        )

    def _mounting(self) -> str:
        mounting = self.board.mounting
        sides = {
            Side.LEFT: tr("On the driver’s left"),
            Side.RIGHT: tr("On the driver’s right"),
            None: tr("Side not given"),
        }
        return tr(
            "{side}, {offset} m from the centre line. Lower edge {height} m above rail. Face {width} × {tall} m.",
            side=sides[mounting.side],
            offset=figure(mounting.offset, 2),
            height=figure(mounting.height, 2),
            width=figure(mounting.size, 2),
            tall=figure(mounting.face_height, 2),
        )

    def _approach(self, approach: ApproachStudy) -> str:
        name = approach_name(approach.path.stretches())
        count = len(self._approaches)
        text = tr("The worst of {count}: {approach}.", count=count, approach=name) if count > 1 else f"{name}."
        if approach.speed:
            text += " " + tr("Line speed {speed} km/h.", speed=figure(approach.speed))
        if self.board.side and approach.gaps:
            text += " " + tr("First seen from {distance} m.", distance=figure(round(approach.first_sight, 1), 1))
        return text

    def _clearance(self, approach: ApproachStudy) -> str:
        clearance = approach.clearance
        if self.board.side is None or clearance is None:
            return _NONE
        if clearance.room >= AMPLE_CLEARANCE:
            if not at_least(approach.view.surveyed_to, approach.required or 0.0):
                return Status.NOT_CHECKED.label
            return tr("{distance} m or more", distance=figure(AMPLE_CLEARANCE, 1))
        return tr("{room} m to {cause}", room=local_number(f"{clearance.room:.2f}"), cause=clearance.name)

    def _assumptions(self, approach: ApproachStudy) -> str:
        eye = approach.view.eye
        text = tr(
            "The eye is {height} m above rail and {offset} m right of the centre line, and tilts with the cant.",
            height=figure(eye.eye_height, 2),
            offset=figure(eye.eye_offset, 2),
        )
        if approach.vehicle:
            text += " " + tr("The vehicle that sees worst is {vehicle}.", vehicle=approach.vehicle)
        assumed = tr("Assumed: {assumptions}.", assumptions="; ".join(approach.assumptions))
        said = not approach.assumptions or any(assumed in finding.message for finding in self._findings)
        return text if said else f"{text} {assumed}"

    def _views(self, approach: ApproachStudy, required: float) -> list[pictures.CaptionedPicture]:
        far = min(required, approach.path.length)
        if at_least(far, required) and approach.required is not None:
            caption = tr("Driver’s view from the required distance, {distance} m", distance=figure(far, 1))
        else:
            caption = tr(
                "Driver’s view from the far end of the approach, {distance} m", distance=figure(round(far, 1), 1)
            )
        places = [(caption, far)]
        if approach.gaps:
            gap = approach.gaps[0].gap
            inside = round(gap.start + min(gap.length / 2, 5.0), 2)
            caption = tr(
                "From the first gap, {distance} m: {cause}", distance=figure(inside, 1), cause=gap.blocker.name
            )
            places.append((caption, inside))
        waiting: list[Image.Image] = []

        def next_picture() -> Image.Image:
            if not waiting:  # they are drawn together, from one world
                cab = cab_of(self._project, approach)
                waiting.extend(cab.picture(distance, _CAB) for _, distance in places)
            return waiting.pop(0)

        return [pictures.CaptionedPicture(caption, next_picture) for caption, _ in places]


def _finding(found: Finding) -> str:
    return f"{found.rule} {found.status.label}: {found.message}"


def _fact(label: str, texts: Sequence[str]) -> Iterator[Block]:
    """A block for each line, so that a text of any length flows on to the next page."""
    lines = [line for text in texts for line in SMALL.wrap(text, TEXT_WIDTH - _LABEL_WIDTH, most=200)]
    for number, line in enumerate(lines):
        draw = partial(_line, [] if number else _LABEL.wrap(label, _LABEL_WIDTH - 2, most=1), line)
        yield Block(SMALL.leading + 2 * (number == len(lines) - 1), draw)


def _line(label: list[str], text: str, pen: Pen, top: float) -> None:
    pen.lines(LEFT, top, label, _LABEL)
    pen.lines(LEFT + _LABEL_WIDTH, top, [text], SMALL)


def _tiles(labels: Sequence[str], texts: Sequence[str]) -> Block:
    style, width = TextStyle(10, bold=True), TEXT_WIDTH / len(labels)
    cells = [style.wrap(text, width - 12, most=3) for text in texts]
    height = 17 + max(map(len, cells)) * style.leading

    def draw(pen: Pen, top: float) -> None:
        pen.box((LEFT, top - 1), (RIGHT, top - 1 - height), SHADE)
        for number, (label, lines) in enumerate(zip(labels, cells, strict=True)):
            pen.text(LEFT + 6 + number * width, top - 9, label, TextStyle(7.5))
            pen.lines(LEFT + 6 + number * width, top - 15, lines, style)

    return Block(height + 5, draw)
