"""Reads the signals and masts of an IFC file, and accounts for its other products."""

import re
from cmath import rect
from collections import Counter, defaultdict
from contextlib import suppress
from math import cos, radians
from typing import NamedTuple

import shapely

from lineside.errors import InputError
from lineside.formats.alignment.alignment_file import AlignmentFile
from lineside.formats.alignment.ifc_model import IfcModel
from lineside.formats.alignment.ifc_placement import PlaceBesideTrack, ProductPlace, ProductPlacer
from lineside.formats.alignment.step_file import Entity
from lineside.formats.survey.import_context import Area, area_of
from lineside.language import tr
from lineside.model.kinds.signals import Signal
from lineside.model.position import Direction, Position, Side
from lineside.model.survey.obstacle import Obstacle
from lineside.progress import checkpoint

_ASSEMBLY, _SIGNAL = "IFCELEMENTASSEMBLY", "IFCSIGNAL"
_ONE_POST = 1.0  # metres, within which lamps and a mast are one signal
_SQUARE = cos(radians(30))  # an axis this near to the track's direction lies along it
_MAST = re.compile(r"(?<![a-z])(masts?|poles?)(?![a-z])|mast(?![a-z])", re.IGNORECASE)
# The whole name of a proxy that only marks a surveyed point.
_MARKER = re.compile(r"((punkte|points):)?(referenzpunkt|(reference|survey) ?point)[\s:\d]*", re.IGNORECASE)
_GENERAL = (_ASSEMBLY, "IFCBUILDINGELEMENTPROXY", "IFCBUILTELEMENT", "IFCMEMBER", "IFCCOLUMN")  # may be anything
# A sort of product is a type, or that and a predefined type. Any sort that is not listed here may be an obstacle.
_OBJECTS = {
    *("IFCSIGN", "IFCSENSOR.WHEELSENSOR", "IFCCOMMUNICATIONSAPPLIANCE.TRANSPONDER"),
    *("IFCTRACKELEMENT.DERAILER", "IFCTRACKELEMENT.VEHICLESTOP", "IFCIMPACTPROTECTIONDEVICE.BUMPER"),
}
_HIDES_NOTHING = {
    *("IFCRAIL", "IFCTRACKELEMENT", "IFCCOURSE", "IFCPAVEMENT", "IFCKERB", "IFCFASTENER", "IFCMECHANICALFASTENER"),
    *(f"{_ASSEMBLY}.{panel}" for panel in ("TRACKPANEL", "TURNOUTPANEL", "DILATATIONPANEL")),
    *("IFCCABLESEGMENT", "IFCCABLEFITTING", "IFCCABLECARRIERSEGMENT", "IFCCABLECARRIERFITTING"),
    *("IFCPIPESEGMENT", "IFCPIPEFITTING", "IFCDISTRIBUTIONCHAMBERELEMENT", "IFCDISTRIBUTIONPORT"),
    *("IFCFOOTING", "IFCPILE", "IFCDEEPFOUNDATION", "IFCCAISSONFOUNDATION", "IFCBOREHOLE"),
    *("IFCREINFORCINGBAR", "IFCREINFORCINGMESH", "IFCTENDON"),
    *("IFCANNOTATION", "IFCGRID", "IFCVIRTUALELEMENT", "IFCOPENINGELEMENT", "IFCEARTHWORKSCUT"),
    *("IFCSITE", "IFCSPACE", "IFCSPATIALZONE", "IFCEXTERNALSPATIALELEMENT"),
    *("IFCPOSITIONINGELEMENT", "IFCLINEARPOSITIONINGELEMENT", "IFCLINEARELEMENT"),
}
# Types that are known to be products even where all their entities are damaged.
_KNOWN = (
    *_GENERAL,
    *("IFCWALL", "IFCWALLSTANDARDCASE", "IFCCURTAINWALL", "IFCROOF", "IFCSLAB", "IFCBEAM", "IFCRAILING", "IFCSTAIR"),
    *("IFCCHIMNEY", "IFCGEOGRAPHICELEMENT", "IFCBUILDING", "IFCCIVILELEMENT", "IFCPLATE"),
    *sorted(sort.partition(".")[0] for sort in _OBJECTS),
)


class _Head(NamedTuple):
    """A signal, or one lamp of a signal."""

    product: Entity
    place: ProductPlace
    beside: PlaceBesideTrack
    facing: Direction | None  # that its axes suggest


def read_products(model: IfcModel, placer: ProductPlacer, design: AlignmentFile) -> None:
    taken = _read_signals(model, placer, design)
    taken |= _read_masts(model, placer, design, taken)
    _account_for_others(model, design, taken)


def _name(product: Entity) -> str:
    return product.text(2) or f"#{product.id}"


def _predefined(product: Entity) -> str:
    return product.text(9 if product.type == _ASSEMBLY else 8)


def _read_signals(model: IfcModel, placer: ProductPlacer, design: AlignmentFile) -> set[Entity]:
    """Return the products that make up signals. The lamps that stand together in an assembly are one signal."""
    groups: dict[Entity, list[Entity]] = defaultdict(list)
    for product in model.file.every(_SIGNAL):
        with suppress(InputError):  # a damaged one is reported below
            if _predefined(product) == "AUDIO":
                continue
        groups[next(iter(model.assemblies(product)), product)].append(product)
    wholes = {whole for owner in groups for whole in (owner, *model.assemblies(owner))}
    for assembly in model.sound(_ASSEMBLY):
        is_sign = any(part.type == "IFCSIGN" for part in model.parts(assembly))
        if _predefined(assembly) == "SIGNALASSEMBLY" and assembly not in wholes and not is_sign:
            groups[assembly].append(assembly)
    for owner, products in groups.items():
        checkpoint()
        signals: list[_Head] = []
        for product in products:
            name = f"#{product.id}"
            try:
                name = _name(owner if len(products) == 1 else product)
                if not (design.is_ignored(name) or design.is_ignored(_name(owner))):
                    head = _head(placer, product)
                    signals += [] if any(_is_one_signal(head, other) for other in signals) else [head]
            except InputError as error:
                _leave_out(design, name, "objects", error)
        for head in signals:
            name = owner.text(2) if len(signals) == 1 and owner.text(2) else _name(head.product)
            try:
                _add_signal(head, name, design)
            except InputError as error:
                _leave_out(design, name, "objects", error, _area(head.place))
    return {entity for owner, products in groups.items() for entity in (owner, *products)}


def _leave_out(design: AlignmentFile, name: str, holds: str, error: InputError, area: Area | None = None) -> None:
    design.leave_unread(name, holds, f"{name}: {error} " + tr("It is left out."), area)


def _area(place: ProductPlace) -> Area | None:
    return area_of([(place.frame.origin.real, place.frame.origin.imag)])


def _head(placer: ProductPlacer, product: Entity) -> _Head:
    """Return a signal head with its place and likely facing.

    IFC names no front. Models usually have x along the trains' way, or else x across it and their face to −y.
    """
    place = placer.place(product)
    beside, body = placer.beside(place), placer.body_turn(product)
    axis = rect(1, beside.turn + body)
    ways = [way for way in (axis.real, -axis.imag) if abs(way) > _SQUARE] if placer.is_turned(place, body) else []
    return _Head(product, place, beside, (Direction.UP if ways[0] > 0 else Direction.DOWN) if ways else None)


def _is_one_signal(head: _Head, other: _Head) -> bool:
    near = abs(head.place.frame.origin - other.place.frame.origin) <= _ONE_POST
    return near and cos(head.place.frame.turn - other.place.frame.turn) > -_SQUARE


def _add_signal(head: _Head, name: str, design: AlignmentFile) -> None:
    """Add a signal to the design.

    Its facing counts as known only if its axes and its side agree: that it stands on the right of its trains.
    """
    track, distance, left, _, stated = head.beside
    left = round(left, 4)
    by_side = (Direction.DOWN if left > 0 else Direction.UP) if left else None
    direction = head.facing or by_side
    if direction is None:
        raise InputError(tr("nothing tells which way it faces."))
    known = stated and head.facing is by_side
    doubt = tr(
        "It is not certain which way signal {name} faces, or for which track. Check its direction, "
        "or list it under ignore and enter it as an object.",
        name=name,
    )
    side = Side.LEFT if left * direction.sign > 0 else Side.RIGHT
    position = Position(track.name, distance)
    signal = Signal(
        id=len(design.signals) + 1,
        name=name,
        position=position,
        direction=direction,
        side=side if left else None,
        offset=abs(left) or None,
        note="" if known else doubt,
    )
    design.signals.append(signal)
    if known:
        design.warn(
            tr("the facing of signal {name} is taken from its axes and its side. Check it.", name=name), position
        )
    else:
        design.leave_unread(name, "objects", doubt, _area(head.place))


def _is_mast(product: Entity) -> bool:
    return _predefined(product) == "MAST" or bool(_MAST.search(f"{product.text(2)} {product.text(4)}"))


def _read_masts(model: IfcModel, placer: ProductPlacer, design: AlignmentFile, signals: set[Entity]) -> set[Entity]:
    """Return the products that are masts. One that carries a signal is part of that, and no obstacle to it."""
    masts = dict.fromkeys(product for product in model.sound(*_GENERAL) if _is_mast(product))
    tracks = {track.name: track for track in design.tracks}
    posts = [
        tracks[signal.position.track].line.point(signal.position.distance, signal.lateral) for signal in design.signals
    ]
    carried = shapely.STRtree([shapely.Point(post) for post in posts])
    for mast in masts:
        checkpoint()
        name = _name(mast)
        if design.is_ignored(name) or any(whole in masts for whole in model.assemblies(mast)):
            continue
        try:
            place = _place_of_mast(model, placer, mast)
        except InputError as error:
            _leave_out(design, name, "obstacles", error)
            continue
        point = shapely.Point(place.frame.origin.real, place.frame.origin.imag)
        if not len(carried.query(point, "dwithin", distance=_ONE_POST)):
            design.masts.append(Obstacle(name, point, "mast"))
    if design.masts:
        message = tr("masts are read as obstacles, without their height and width: {count}.", count=len(design.masts))
        design.note(message)
    return set(masts) - signals


def _place_of_mast(model: IfcModel, placer: ProductPlacer, mast: Entity) -> ProductPlace:
    """Return the place of a mast's post.

    An assembly may lie at the model's origin, with only its parts in place. So may a body in map coordinates.
    """
    posts = [part for part in model.parts(mast) if part.type in ("IFCCOLUMN", "IFCMEMBER")]
    posts = [part for part in posts if part.type == "IFCCOLUMN" or _predefined(part) == "POST" or _is_mast(part)]
    place = placer.place(posts[0] if posts else mast)
    if place.basis is None and place.frame.origin == model.map.origin:
        raise InputError(tr("only its body tells where it stands, and that is not read."))
    return place


def _may_hold(product: Entity) -> str | None:
    """Return the dataset kind that a product may belong to; None if it can neither hide a board nor bear on a rule."""
    sorts = {product.type, f"{product.type}.{_predefined(product)}"}
    if sorts & _OBJECTS:
        return "objects"
    is_marker = product.type == "IFCBUILDINGELEMENTPROXY" and _MARKER.fullmatch(product.text(2))
    return None if is_marker or sorts & _HIDES_NOTHING else "obstacles"


def _account_for_others(model: IfcModel, design: AlignmentFile, taken: set[Entity]) -> None:
    """Report the other products with a body: as unread if they may block a view or bear on a rule, else in a note."""
    unread: Counter[tuple[str, str]] = Counter()
    others: Counter[str] = Counter()
    for product in model.products():
        if product.type.startswith(("IFCALIGNMENT", "IFCREFERENT")) or {product, *model.assemblies(product)} & taken:
            continue
        if holds := _may_hold(product):
            unread[product.type, holds] += 1
        else:
            others[product.type] += 1
    for (sort, holds), count in unread.items():
        message = tr("its {type} are not read: {count}. Give them as {stem}.", type=sort, count=count, stem=holds)
        design.leave_unread(sort, holds, message)
    for product in model.file.every(*dict.fromkeys([*_KNOWN, *(sort for sort, _ in unread)])):
        if not product.is_sound:
            _leave_out(
                design, f"#{product.id}", "objects" if product.type == "IFCSIGN" else "obstacles", product.damaged()
            )
    if others:
        listed = ", ".join(f"{sort} ({count})" for sort, count in others.most_common())
        design.note(tr("these products are not read: {names}.", names=listed))
