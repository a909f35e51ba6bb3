"""Lists what a project lacks, each with the findings that wait for it."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from lineside.design.setup.answers import speed_gaps
from lineside.design.setup.naming import is_stated, lacking_of_stations
from lineside.language import phrase, tr
from lineside.model.findings import Finding, Missing, Status
from lineside.model.kinds import CatenarySection
from lineside.rules.engine.report import Report

NO_OTHER_SECTIONS = "no_catenary_sections"  # the setting, in each book that reads the catenary
SIZES = "sizes"  # of obstacles that are in the data

Key = tuple[Missing, str]

# In the order in which they are best settled. An unlisted name is a setting's, or that of unread data.
_TITLES: dict[Key, str] = {
    (Missing.UNREAD, ""): phrase("Data that was not read"),
    (Missing.JOIN, ""): phrase("Joins in doubt"),
    (Missing.FIELD, "station"): phrase("Stations"),
    (Missing.FIELD, "name"): phrase("Stand-in names"),
    (Missing.TRACK_USE, ""): phrase("Track roles"),
    (Missing.TRACK_USE, "position"): phrase("Left and right track"),
    (Missing.SPEEDS, ""): phrase("Speeds"),
    (Missing.GRADIENTS, ""): phrase("Levels"),
    (Missing.OBSTACLES, ""): phrase("Survey coverage"),
    (Missing.CATENARY, ""): phrase("Catenary"),
    (Missing.SETTING, ""): phrase("Settings"),
    (Missing.CANT, ""): phrase("Cant"),
    (Missing.TERRAIN, ""): phrase("Terrain"),
    (Missing.CLOUD, ""): phrase("Point cloud"),
    (Missing.OBSTACLES, SIZES): phrase("Sizes of obstacles"),
    (Missing.BRAKING, ""): phrase("Braking tables"),
    (Missing.AREAS, ""): phrase("Work and shunting areas"),
    (Missing.FIELD, "points"): phrase("Names of points"),
    (Missing.FIELD, "track_section"): phrase("Names of track sections"),
    (Missing.FIELD, ""): phrase("Objects and their values"),
    (Missing.TRACKS, ""): phrase("More track data"),
}
_RANKS = {key: rank for rank, key in enumerate(_TITLES)}


class Gap(NamedTuple):
    """One thing that a project lacks. A finding names only the first that it met, and may then ask for another."""

    missing: Missing
    name: str  # which setting, field, kind of object or unread source; empty if `missing` says it all
    title: str
    detail: str
    findings: tuple[Finding, ...]
    tracks: tuple[str, ...]  # that lack it, for speeds, levels and roles


def gaps_of(report: Report, findings: Iterable[Finding] | None = None) -> list[Gap]:
    """Return what a project lacks, also where no finding waits for it yet. `findings` may leave out the passes."""
    details, tracks = dict(_evident(report)), _tracks_lacking(report)
    waiting: dict[Key, list[Finding]] = {key: [] for key in details}
    for found in report.findings if findings is None else findings:
        if found.missing and found.status in (Status.NOT_CHECKED, Status.REVIEW):
            key = _key(found.missing, found)
            is_for_stations = key == (Missing.FIELD, "name") and (Missing.FIELD, "station") in details
            waiting.setdefault((Missing.FIELD, "station") if is_for_stations else key, []).append(found)
    for key, names in tracks.items():
        if names and (key in waiting or key[0] is not Missing.TRACK_USE):
            waiting.setdefault(key, [])
            details[key] = tr(
                "Tracks that lack it: {count} of {all}.", count=len(names), all=len(report.project.tracks)
            )
    gaps = []
    for key in sorted(waiting, key=lambda key: (_RANKS.get(key, _RANKS.get((key[0], ""), len(_RANKS))), key[1])):
        setting = report.book.settings.get(key[1]) if key[0] is Missing.SETTING else None
        title = setting.label if setting else _TITLES.get(key) or _TITLES.get((key[0], ""), key[0].value)
        detail = details.get(key) or f"{waiting[key][0].object}: {waiting[key][0].message}"
        gaps.append(Gap(*key, tr(title), detail, tuple(waiting[key]), tracks.get(key, ())))
    return gaps


def _key(missing: Missing, found: Finding) -> Key:
    if missing is Missing.UNREAD:
        return missing, found.cause or ""
    if missing is Missing.OBSTACLES:  # with a cause, it lacks that thing's size, which no statement of coverage gives
        return missing, SIZES if found.cause else ""
    is_listed = missing is Missing.SETTING or (missing, found.missing_name) in _TITLES
    return missing, found.missing_name if is_listed else ""


def _evident(report: Report) -> Iterator[tuple[Key, str]]:
    """Yield the gaps that show in the project itself, before anything is placed, each with a description."""
    project, book = report.project, report.book
    for unread in project.unread:
        yield (Missing.UNREAD, unread.source), unread.source
    if count := len(report.network.undecided):
        yield (Missing.JOIN, ""), tr("Places where two tracks nearly meet: {count}.", count=count)
    if lacking := lacking_of_stations(project):
        yield (Missing.FIELD, "station"), tr("Names need {what}.", what="; ".join(lacking))
    if project.surveyed is None and not project.clouds and not project.schematic:
        yield (Missing.OBSTACLES, ""), tr("Sight can pass only where obstacles were surveyed.")
    is_wired = "electrified" not in book.settings or project.setting(book.settings["electrified"])
    is_open = NO_OTHER_SECTIONS in book.settings and not is_stated(project, NO_OTHER_SECTIONS)
    if is_wired and is_open and not project.objects.remaining.has(CatenarySection):
        yield (Missing.CATENARY, ""), tr("No catenary section is entered.")
    for name in "clearance_gauge", *book.naming.settings:
        if (field := book.settings.get(name)) and not field.default and not is_stated(project, name):
            yield (Missing.SETTING, name), tr("It is not set.")


def _tracks_lacking(report: Report) -> dict[Key, tuple[str, ...]]:
    project, roles = report.project, report.network.roles
    tracks = project.tracks.values()
    return {
        (Missing.SPEEDS, ""): tuple(track.name for track in tracks if speed_gaps(track)),
        (Missing.GRADIENTS, ""): tuple(track.name for track in tracks if track.profile is None),
        (Missing.TRACK_USE, ""): tuple(
            track.name for track in tracks if track.role is None and not roles.in_project(track, project).sure
        ),
    }
