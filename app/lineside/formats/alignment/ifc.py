"""Reads the alignments of an IFC 4.3 file as tracks, with the signals and masts that stand along them."""

import re
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from lineside.errors import InputError, located
from lineside.formats.alignment.alignment_file import AlignmentFile
from lineside.formats.alignment.falling_mileage import reversed_track
from lineside.formats.alignment.ifc_layouts import area_of_plan, read_cant, read_plan, read_profile, segments_of
from lineside.formats.alignment.ifc_mileage import read_scale
from lineside.formats.alignment.ifc_model import IfcModel
from lineside.formats.alignment.ifc_placement import BasisAlignment, ProductPlacer
from lineside.formats.alignment.ifc_products import read_products
from lineside.formats.alignment.landxml import grid_named
from lineside.formats.alignment.landxml_plan import ROUNDING, Notes
from lineside.formats.alignment.purpose import NonTrackPurpose, purpose_of, says_track
from lineside.formats.alignment.step_file import Entity, StepFile
from lineside.formats.survey.import_context import ImportContext
from lineside.formats.text import read_text
from lineside.language import tr
from lineside.model.project import Project
from lineside.model.track import Track
from lineside.progress import checkpoint

_EPSG = re.compile(r"EPSG\W{0,3}(\d{4,6})", re.IGNORECASE | re.ASCII)
_PLAN, _LEVELS, _CANT = "IFCALIGNMENTHORIZONTAL", "IFCALIGNMENTVERTICAL", "IFCALIGNMENTCANT"


def add(project: Project, path: Path, context: ImportContext) -> Project:
    return read_ifc(path, context).added_to(project)


def read_ifc(path: Path, context: ImportContext | None = None) -> AlignmentFile:
    design = AlignmentFile(path, context or ImportContext())
    text = read_text(path)
    with located(str(path)):
        file = StepFile(text)
        if file.schema == "IFC4X3_RC4":
            design.warn(tr("its schema, IFC4X3_RC4, is a draft. It is read as IFC 4.3: check the tracks."))
        elif not re.fullmatch(r"IFC4X3(_(ADD|TC)\d)?", file.schema):
            raise InputError(tr("its schema is '{schema}'. Export it as IFC 4.3.", schema=file.schema[:40]))
        model = IfcModel(file)
        bases = _read_alignments(model, design)
        design.require_tracks()
        design.crs = _crs(model, design)
        read_products(model, ProductPlacer(model, bases), design)
    return design


def _read_alignments(model: IfcModel, design: AlignmentFile) -> dict[Entity, BasisAlignment]:
    """Add the tracks to the design, and return every alignment along which things can be placed."""
    alignments = model.alignments()
    names = dict(zip(alignments, design.names_for([alignment.text(2) for alignment in alignments]), strict=True))
    areas = {alignment: area_of_plan(model, alignment) for alignment in alignments if model.layouts(alignment, _PLAN)}
    chosen = design.choose_tracks((names[each], _purpose(model, each), area) for each, area in areas.items())
    bases = {}
    for alignment, name in names.items():
        checkpoint()
        if alignment not in areas:
            _leave_without_plan(model, alignment, name, design)
        elif name in chosen:
            with design.alignment(name, areas[alignment]):
                bases[alignment] = _read_track(model, alignment, name, design)
        else:
            with suppress(InputError):  # what stands along it is then reported as having no place
                bases[alignment] = BasisAlignment(read_plan(model, _plan(model, alignment), model.frame(alignment), []))
    return bases


def _leave_without_plan(model: IfcModel, alignment: Entity, name: str, design: AlignmentFile) -> None:
    if design.is_ignored(name) or any(part.type == "IFCALIGNMENT" for part in model.parts(alignment)):
        return  # the latter only groups other alignments
    if alignment.get(6) is None or _purpose(model, alignment):
        design.leave_empty(name)
    else:
        message = tr("alignment '{name}' has a drawn curve but no horizontal layout, and is left out.", name=name)
        design.leave_unread(name, "tracks", message)


def _purpose(model: IfcModel, alignment: Entity) -> NonTrackPurpose | None:
    """Return why an alignment is no track, or None for a track.

    Only a track has cant, and a road's alignment belongs to an IfcRoad.
    """
    if any(model.layouts(member, _CANT) for member in model.family(alignment)):
        return None
    name, stated = alignment.text(2), alignment.text(4)
    homes = {home.type.removesuffix("PART") for home in model.homes(alignment)}
    if "IFCROAD" in homes and "IFCRAILWAY" not in homes and not says_track(f"{name} {stated}"):
        # Some writers put everything in a road, so that is proof only in a file that also has a railway.
        return NonTrackPurpose("IfcRoad", "" if model.file.every("IFCRAILWAY") else "tracks", is_route=True)
    return purpose_of(name, stated)


def _plan(model: IfcModel, alignment: Entity) -> Entity:
    first, *others = model.layouts(alignment, _PLAN)
    if others:
        raise InputError(tr("it has more than one {type}. Export only one.", type=_PLAN))
    return first


def _layout(
    model: IfcModel, alignment: Entity, sort: str, design: AlignmentFile, notes: Notes
) -> tuple[Entity, Entity] | None:
    """The levels or the cant, and the alignment that has them: this one, else the one child that reuses its plan."""
    found = {
        layout: owner
        for owner in model.family(alignment)[::-1]
        for layout in model.layouts(owner, sort)
        if _has_length(model, layout)
        and not any(
            map(design.is_ignored, (f"#{layout.id}", layout.text(2), "" if owner is alignment else owner.text(2)))
        )
    }
    own = [layout for layout, owner in found.items() if owner is alignment] or list(found)
    names = ", ".join(sorted(f"'{layout.text(2) or owner.text(2)}' (#{layout.id})" for layout, owner in found.items()))
    if len(own) > 1:
        message = tr("it has several of {type}: {names}. List all but one under ignore.", type=sort, names=names)
        raise InputError(message)
    if len(found) > 1:
        notes.append((0.0, tr("Of its several {type} ({names}), its own is used.", type=sort, names=names)))
    return (own[0], found[own[0]]) if own else None


def _has_length(model: IfcModel, layout: Entity) -> bool:
    """Return whether levels or cant hold more than the segment of no length that closes every layout."""
    return any(model.length(segment, 3) for segment in segments_of(model, layout))


def _read_track(model: IfcModel, alignment: Entity, name: str, design: AlignmentFile) -> BasisAlignment:
    notes: Notes = []
    plan = _plan(model, alignment)
    line = read_plan(model, plan, model.frame(alignment), notes)
    scale, falling = read_scale(model, alignment, name, line, design, notes)
    track, start = Track(name, line, scale), model.length(plan, 7, 0.0)
    with design.part(name, "gradients", line):
        if found := _layout(model, alignment, _LEVELS, design, notes):
            levels, owner = found
            height = _height(
                model, alignment, levels, model.frame(owner if owner.links(5) else alignment).height, notes
            )
            track = replace(track, profile=read_profile(model, levels, height, start, line.length, notes))
    with design.part(name, "cant", line):
        if found := _layout(model, alignment, _CANT, design, notes):
            cant, pivot = read_cant(model, found[0], start, line, notes)
            track = replace(track, cant=cant, cant_pivot=pivot)
    return BasisAlignment(line, design.add_track(reversed_track(track, notes) if falling else track, notes), falling)


def _height(model: IfcModel, alignment: Entity, levels: Entity, height: float, notes: Notes) -> float:
    """Return the height to add to the design's levels.

    Some writers have added it already, which shows in the curve they draw.
    """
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


def _crs(model: IfcModel, design: AlignmentFile) -> str:
    """Return the file's CRS, or empty if it has no usable one.

    The EPSG code should be the CRS's name, but some writers put it in its description, or in the place of its datum.
    """
    if model.crs is None:
        return ""
    name, *others = (model.crs.text(index) for index in range(3))
    if model.crs.type != "IFCPROJECTEDCRS":
        design.warn(tr("it is placed by longitude and latitude, which gives it no map grid. Its place is not used."))
        return ""
    if code := _EPSG.search(name):
        return grid_named(f"EPSG:{code[1]}")
    for number in _EPSG.findall(" ".join(others)):
        with suppress(InputError):
            return grid_named(f"EPSG:{number}")
    if name:
        design.warn(tr("its coordinate system '{crs}' has no EPSG code, and is not used.", crs=name[:60]))
    return ""
