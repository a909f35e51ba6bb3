"""What every deliverable says first: the verdict, and what it rests on."""

import datetime
from collections.abc import Iterator

from lineside import __version__
from lineside.language import phrase, tr
from lineside.model.fields import Field, Value
from lineside.model.findings import Status
from lineside.model.kinds import FACE_SIZE, HEIGHT, OFFSET, Board
from lineside.model.position import Direction, Stretch
from lineside.model.project import Project
from lineside.model.quantities import figure
from lineside.model.records.document_control import CONTROL_LABELS
from lineside.model.settings import EYE_HEIGHT, EYE_OFFSET, GENERAL
from lineside.model.track import Track
from lineside.reports.diagram.bands import Band, gradient_bands, speed_bands
from lineside.reports.revision_changes import change_line, counts_text, worsened_since_base
from lineside.rules.engine.report import Report
from lineside.rules.register import checklist

Fact = tuple[str, str]  # a label and its text
_MOST_STRETCHES = 6  # that are named beside the verdict


def verdict(report: Report) -> str:
    """The verdict in words, with the reason if nothing could be checked. A part's stands beside the project's."""
    if report.part:
        return tr(
            "{whole} (whole project), {part} (this part)", whole=report.verdict.label, part=report.part.verdict.label
        )
    return report.verdict.label if report.findings else tr("{verdict} (nothing checked)", verdict=report.verdict.label)


def part_lines(report: Report) -> list[str]:
    """Return what a deliverable is limited to, and that part's findings. There is nothing to say of the whole."""
    if (part := report.part) is None:
        return []
    counts = counts_text(part.findings) or tr("nothing could be checked")
    text = phrase("This part: {part} ({counts}). Other counts are the whole project’s.")
    return [tr(text, part=part.description, counts=counts)]


def verdict_line(report: Report) -> str:
    return tr("Verdict: {verdict}", verdict=verdict(report))


def warnings(report: Report) -> list[str]:
    """Return the reasons why the design cannot be built from as it stands, and what qualifies its verdict."""
    texts = {
        Status.FAIL: phrase("Open failures: {count}. Binding rules are broken. Do not build from this document."),
        Status.NOT_CHECKED: phrase("Checks not made for lack of data: {count}. They have not passed."),
        Status.REVIEW: phrase("Findings that a person must review: {count}."),
        Status.WAIVED: phrase("Failures waived by dispensation: {count}."),
    }
    if not report.findings:
        nothing = tr("No rule applies to any object of this project, so nothing has been checked.")
        return [*part_lines(report), nothing, *works_lines(report)]
    found = [tr(text, count=report.counts[status]) for status, text in texts.items() if report.counts[status]]
    if drawn := [stretch_text(report.project, stretch) for stretch in report.network.drawn]:
        found.append(tr("Drawn, not surveyed: {stretches}.", stretches="; ".join(drawn)))
    if count := sum(track.schematic for track in report.project.tracks.values()):
        text = tr(
            "Schematic tracks: {count}. What stands on them has no coordinates, and is not in maps or setting-out.",
            count=count,
        )
        found.append(text)
    found += [tr("Schematic: only lengths along the tracks are true.")] * report.project.schematic
    if since := worsened_since_base(report):
        found.append(change_line(since[1], since[0]))
    return part_lines(report) + found + works_lines(report)


def works_lines(report: Report) -> list[str]:
    """Return what the verdict covers and what is set apart. There is nothing to say without a limit of works."""
    project = report.project
    if not project.works:
        return []
    named = [stretch_text(project, stretch) for stretch in project.works[:_MOST_STRETCHES]]
    stretches = "; ".join(named) + (f" (+{more})" if (more := len(project.works[_MOST_STRETCHES:])) else "")
    lines = [tr("The verdict covers the limit of works, and what they cause: {stretches}.", stretches=stretches)]
    if report.outside:
        lines.append(tr("Set apart, outside the limit of works ({counts}).", counts=counts_text(report.outside)))
    return lines


def notice() -> str:
    return tr(
        "This document is a design aid. It claims no national layout, and does not replace the approval of the "
        "infrastructure manager or the sighting committee. The verdict covers only the rules that Lineside checks."
    )


def checklist_line(report: Report) -> str:
    ticks = list(checklist(report.book, report.project).values())
    text = phrase("Rules that a person must confirm: {total}. Not yet confirmed: {count}.")
    return tr(text, total=len(ticks), count=ticks.count(None))


def control_facts(project: Project) -> list[Fact]:
    """Return the organisation, the document number, and who prepared, checked and approved it. A text may be empty."""
    return [(tr(label), getattr(project.document, name)) for name, label in CONTROL_LABELS.items()]


def revision_history(project: Project) -> list[Fact]:
    """Return each revision's name, with its date and note. The oldest comes first."""
    return [(each.name, f"{each.date}: {each.note}" if each.note else each.date) for each in project.revisions]


def document_facts(project: Project) -> list[Fact]:
    """Return what a title block says, for a front sheet or a file's heading. What was not entered is left out."""
    history = [(tr("Revision {name}", name=name), text) for name, text in revision_history(project)]
    return [*(fact for fact in control_facts(project) if fact[1]), *history]


def facts(report: Report, date: datetime.date) -> list[Fact]:
    return [
        (tr("Date"), date.isoformat()),
        (tr("Rule book"), f"{tr(report.book.title)} ({report.book.name})"),
        (tr("Edition"), report.book.edition),
        (tr("Checklist"), checklist_line(report)),
        (tr("Coordinate system"), report.project.crs or tr("Not stated in the survey")),
        (tr("Made with"), f"Lineside {__version__}"),
    ]


def assumptions(report: Report) -> Iterator[Fact]:
    """Yield the facts that the checks took for granted, and those that the survey left out."""
    project = report.project
    eye = tr(
        "{height} m above rail, {offset} m right of the centre line. An assumption: none of the standards gives one.",
        height=figure(project.number(EYE_HEIGHT), 2),
        offset=figure(project.number(EYE_OFFSET), 2),
    )
    if not project.vehicles[0].name:
        yield tr("Driver’s eye"), eye
    for vehicle in project.vehicles:
        if vehicle.name:
            eye = tr(
                "{vehicle}: {height} m above rail, {offset} m right of the centre line. The worst vehicle counts.",
                vehicle=vehicle.name,
                height=figure(vehicle.eye_height, 2),
                offset=figure(vehicle.eye_offset, 2),
            )
            yield tr("Driver’s eye"), eye
    yield tr("Obstacles"), tr("{count} in the survey.", count=len(project.obstacles)) + " " + _coverage(project)
    if project.works:
        yield tr("Limit of works"), "; ".join(stretch_text(project, stretch) for stretch in project.works)
    boards = project.objects.remaining.every(Board)
    for label, name, default in (
        (tr("Board offset"), "offset", OFFSET),
        (tr("Board’s lower edge"), "height", HEIGHT),
        (tr("Board’s face width"), "size", FACE_SIZE),
    ):
        if count := sum(board.value(name) is None for board in boards):
            text = phrase("Not stated for {count} of {total} boards: {value} m is assumed.")
            yield label, tr(text, count=count, total=len(boards), value=figure(default, 2))
    for label, bands_of in (tr("Speeds"), _all_speeds), (tr("Gradients"), gradient_bands):
        if count := sum(any(band.value is None for band in bands_of(track)) for track in project.tracks.values()):
            text = phrase(
                "Missing on all or part of {count} of {total} tracks. A finding says what it assumes instead."
            )
            yield label, tr(text, count=count, total=len(project.tracks))


def _all_speeds(track: Track) -> list[Band]:
    return [band for direction in Direction for band in speed_bands(track, direction)]


def _coverage(project: Project) -> str:
    if project.surveyed == "all":
        return tr("The whole line is stated to be surveyed.")
    if not project.surveyed:
        return tr("No track is stated to be surveyed.")
    stretches = (stretch_text(project, stretch) for stretch in project.surveyed)
    return tr("Stated to be surveyed: {stretches}.", stretches="; ".join(stretches))


def stretch_text(project: Project, stretch: Stretch) -> str:
    scale = project.tracks[stretch.track].scale
    start, end = scale.label(stretch.start), scale.label(stretch.end, back=True)
    return tr("track {track} from {start} to {end}", track=stretch.track, start=start, end=end)


def overridden_settings(report: Report) -> Iterator[Fact]:
    project, known = report.project, {**GENERAL, **report.book.settings}
    for name, value in sorted(project.settings.items()):
        if name not in known or value != known[name].default:
            yield _override(name, known.get(name), value)
    for local in project.local_settings:
        label, text = _override(local.name, known.get(local.name), local.value)
        yield label, tr("{setting} on {stretch}", setting=text, stretch=stretch_text(project, local.stretch))


def _override(name: str, field: Field | None, value: Value) -> Fact:
    if field is None:
        return name, tr("{value} (not used by this rule book)", value=value)
    stated, default = (
        f"{text} {field.unit}".strip() if text else tr("not set") for text in map(field.shown, (value, field.default))
    )
    return tr(field.label), tr("{value} (default: {default})", value=stated, default=default)
