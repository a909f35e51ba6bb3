"""Reads the alignments of an IFC 4.3 file as tracks, with the signals that are placed along them."""

import re
from dataclasses import dataclass, replace
from pathlib import Path

from lineside.errors import InputError, located
from lineside.formats.alignment.ifc_layouts import read_cant, read_plan, read_profile, segments_of
from lineside.formats.alignment.ifc_model import Model
from lineside.formats.alignment.landxml import grid_named
from lineside.formats.alignment.landxml_plan import LARGEST_MISS, ROUNDING, Notes
from lineside.formats.alignment.step_file import Entity, StepFile
from lineside.formats.survey.reading import Reading
from lineside.formats.survey.reversing import one_way, reversed_track
from lineside.formats.survey.stems.tracks import ends_of, with_new_tracks
from lineside.language import tr
from lineside.model.findings import Remark
from lineside.model.kinds.signals import Signal
from lineside.model.mileage import Break, Mileage, MileageScale
from lineside.model.position import Direction, Position, Side
from lineside.model.project import Project
from lineside.model.track import Track
from lineside.progress import checkpoint

_EPSG = re.compile(r"EPSG\W{0,3}(\d{4,6})", re.IGNORECASE | re.ASCII)


@dataclass(frozen=True)
class Ifc:
    tracks: tuple[Track, ...]
    crs: str  # empty if the file states none
    remarks: tuple[Remark, ...]
    signals: tuple[Signal, ...]  # numbered from 1


def add(project: Project, path: Path, reading: Reading) -> Project:
    design = read_ifc(path)
    found = list(design.tracks)
    reading.remarks += design.remarks
    reading.accept_design(str(path), design.crs, ends_of(found))
    project = with_new_tracks(project, found, str(path), reading)
    signals = [replace(item, id=number) for number, item in enumerate(design.signals, project.objects.next_id)]
    return replace(project, objects=project.objects.changed(put=signals))


def read_ifc(path: Path) -> Ifc:
    tracks: dict[str, Track] = {}
    remarks: list[Remark] = []
    signals: dict[Entity, Signal] = {}
    with located(str(path)):
        file = StepFile(path)
        if not re.fullmatch(r"IFC4X3(_(ADD|TC)\d)?", file.schema):
            raise InputError(tr("its schema is '{schema}'. Export it as IFC 4.3.", schema=file.schema[:40]))
        model = Model(file)
        for alignment in file.every("IFCALIGNMENT"):
            checkpoint()
            name = alignment.text(2) or f"#{alignment.id}"
            if name in tracks:
                raise InputError(tr("two alignments are named '{name}'. Rename one.", name=name))
            place = tr("alignment '{name}'", name=name)
            notes: Notes = []
            with located(place):
                if not (plan := _layout(model, alignment, "IFCALIGNMENTHORIZONTAL")):
                    remarks.append(Remark(f"{path.name}: {place}: " + tr("It has no geometry, and is left out.")))
                    continue
                track, falling = _track(model, alignment, plan, name, notes)
                track = tracks[name] = reversed_track(track, notes) if falling else track
                for item, point in _along(model, alignment, "IFCSIGNAL").items():
                    if item not in signals:
                        signals[item] = _signal(model, item, point, track, falling, len(signals) + 1, notes)
            for distance, message in notes:
                position = Position(name, min(max(distance, 0.0), track.length))
                remarks.append(Remark(f"{path.name}: {place}: {message}", position))
        if not tracks:
            raise InputError(tr("it holds no alignment with geometry. Export the track centre lines as alignments."))
        if count := len(file.every("IFCSIGNAL")) - len(signals):
            message = tr("signals that are not placed along an alignment are left out: {count}.", count=count)
            remarks.append(Remark(f"{path.name}: {message}"))
        code = _EPSG.search(model.crs)
        if model.crs and not code:
            message = tr("its coordinate system '{crs}' has no EPSG code, and is not used.", crs=model.crs[:60])
            remarks.append(Remark(f"{path.name}: {message}"))
        crs = grid_named(f"EPSG:{code[1]}") if code else ""
        return Ifc(tuple(tracks.values()), crs, tuple(remarks), tuple(signals.values()))


def _layout(model: Model, alignment: Entity, sort: str) -> Entity | None:
    found = [part for part in model.nested[alignment] if part.type == sort and model.nested[part]]
    if len(found) > 1:
        raise InputError(tr("it has more than one {type}. Export only one.", type=sort))
    return found[0] if found else None


def _track(model: Model, alignment: Entity, plan: Entity, name: str, notes: Notes) -> tuple[Track, bool]:
    frame = model.frame(alignment)
    line = read_plan(model, plan, frame, notes)
    scale, falling = _scale(model, alignment, line.length, notes)
    profile = None
    if levels := _layout(model, alignment, "IFCALIGNMENTVERTICAL"):
        height = _height(model, alignment, levels, frame.height, notes)
        profile = read_profile(model, levels, height, line.length, notes)
    cant = _layout(model, alignment, "IFCALIGNMENTCANT")
    return Track(name, line, scale, profile, cant=read_cant(model, cant, line.length, notes) if cant else ()), falling


def _height(model: Model, alignment: Entity, levels: Entity, height: float, notes: Notes) -> float:
    """What to add to the design's levels. Some writers have added it already, which shows in the curve they draw."""
    if abs(height) <= ROUNDING:
        return height
    designed = model.length(segments_of(model, levels)[0], 4)
    for curve in model.curves(alignment):
        for first in curve.links(0)[:1] if curve.type == "IFCGRADIENTCURVE" else ():
            if abs(first.link(1).link(0).numbers(0)[1] * model.unit + height - designed) <= ROUNDING:
                message = tr("Its levels already include the model's height of {height:g} m.", height=height)
                notes.append((0.0, message))
                return 0.0
    return height


def _along(model: Model, alignment: Entity, sort: str) -> dict[Entity, Entity]:
    """Each product of a sort that is placed along the alignment, with the point that tells where."""
    curves, own = set(model.curves(alignment)), {*model.nested[alignment], *model.positioned[alignment]}
    found = {}
    for item in model.file.every(sort):
        for placement in item.links(5):
            if placement.type == "IFCLINEARPLACEMENT":
                point = placement.link(1).link(0, "IFCPOINTBYDISTANCEEXPRESSION")
                if point.link(4) in curves or (not curves and item in own):
                    if "PARAMETERVALUE" in point.source.upper() and point.number(0):
                        raise InputError(tr("#{id} is placed by a curve parameter. Export a length.", id=item.id))
                    found[item] = point
    return found


def _distance(model: Model, point: Entity, length: float) -> float:
    distance = model.length(point, 0) + model.length(point, 3, 0.0)
    if not -LARGEST_MISS <= distance <= length + LARGEST_MISS:
        raise InputError(tr("it lies outside the alignment. Correct its station, or remove it."))
    return min(max(distance, 0.0), length)


def _scale(model: Model, alignment: Entity, length: float, notes: Notes) -> tuple[MileageScale, bool]:
    """The labels, negated if they fall, and whether they do."""
    placed = _along(model, alignment, "IFCREFERENT")
    for item in model.nested[alignment]:
        if item.type == "IFCREFERENT" and item not in placed and "Station" in model.stationing(item):
            notes.append((0.0, tr("Its referent #{id} is not placed along it, and is not used.", id=item.id)))
    posts = []
    for item, point in placed.items():
        if "Station" in (stated := model.stationing(item)):
            with located(f"#{item.id}"):
                posts.append((_distance(model, point, length), stated))
    if not posts:
        notes.append((0.0, tr("It has no referent with a station, so its mileage starts at 0+000.")))
        return MileageScale(length, Mileage(0.0)), False
    posts.sort(key=lambda post: post[0])
    falling = one_way([row["HasIncreasingStation"].text(2) == "F" for _, row in posts if "HasIncreasingStation" in row])
    sign = -1 if falling else 1
    runs: list[Break] = []
    for distance, stated in posts:
        ahead = sign * model.length(stated["Station"], 2)
        back = sign * model.length(stated.get("IncomingStation", stated["Station"]), 2)
        runs = runs or [Break(0.0, Mileage(back - distance))]
        reached = runs[-1].ahead.metres + distance - runs[-1].distance
        if abs(back - reached) > LARGEST_MISS:
            message = tr(
                "Its referent at {label} is {miss:.3f} m off the mileage before it, and is read as a break.",
                label=Mileage(sign * ahead),
                miss=abs(back - reached),
            )
            notes.append((distance, message))
        if abs(ahead - reached) > (LARGEST_MISS if back == ahead else ROUNDING):
            at = runs.pop().distance if distance - runs[-1].distance <= ROUNDING else distance
            runs.append(Break(at, Mileage(ahead)))
    return MileageScale(length, runs[0].ahead, tuple(runs[1:])), falling


def _signal(
    model: Model, item: Entity, point: Entity, track: Track, falling: bool, number: int, notes: Notes
) -> Signal:
    name = item.text(2) or f"#{item.id}"
    with located(name):
        distance, left = _distance(model, point, track.length), model.length(point, 1, 0.0)
        if falling:
            distance, left = track.length - distance, -left
        doubt = tr("IFC does not say which way signal {name} faces. It is set to up: check it.", name=name)
        notes.append((distance, doubt))
        return Signal(
            id=number,
            name=name,
            position=Position(track.name, distance),
            direction=Direction.UP,
            side=(Side.LEFT if left > 0 else Side.RIGHT) if left else None,
            offset=round(abs(left), 4) or None,
            note=doubt,
        )
