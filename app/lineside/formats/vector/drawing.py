"""What the map formats have in common: shapes on named layers, of which a stem takes those that suit it."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import shapely

from lineside.errors import InputError
from lineside.formats.survey.import_context import Layer, Reading
from lineside.formats.survey.layer_names import layers_called, listed, stem_suggested
from lineside.formats.tabular.tables import Row, Table, column_name
from lineside.language import tr

CHORD_ERROR = 0.0005  # metres between a curve and the chords that stand for it
_TRACK_WORDS = re.compile(
    r"\b(tracks?|railway|alignments?|cent(re|er) ?lines?|r?cl|"
    r"spor|spormidte?|(s|c)enterlinj?e|gleis(achse)?|ferrovia)\b"
)
_OTHER_WORDS = re.compile(
    r"\b(te?xt|tekst|labels?|edges?|kant|rails?|skinner?|roads?|ve[gij]|old|fence|profiles?|offset|left|right)\b"
)


@dataclass(frozen=True)
class Feature:
    place: str
    layer: str
    shape: Any
    cells: Mapping[str, str] = field(default_factory=dict)


@dataclass
class Drawing:
    features: list[Feature] = field(default_factory=list)
    crs: str = ""
    typed: bool = False  # its layers are named from a catalogue, so one that names no track is none
    warnings: list[str] = field(default_factory=list)
    unread: Counter[tuple[str, str]] = field(default_factory=Counter)  # by layer and sort


def line_through(points: Sequence[Sequence[float]], closed: bool = False) -> Any:
    """A closed line with an area is a polygon."""
    if len(points) == 1:
        return shapely.Point(points[0])
    if closed and len({tuple(point[:2]) for point in points}) > 2:
        return shapely.Polygon([point[:2] for point in points])
    return shapely.LineString(points)


def rows_for(drawing: Drawing, file: str, stem: str, reading: Reading) -> Layer:
    ignored = {
        layer for layer in {each.layer for each in drawing.features} if layer and reading.is_ignored(file, layer)
    }
    suited = [each for each in drawing.features if _suits(each, stem) and each.layer not in ignored]
    if not suited:
        held = _contents(drawing.features)
        if stem == "tracks":
            raise InputError(
                tr(
                    "it holds no track lines. It has {held}. Add it as obstacles or objects, or export centre lines.",
                    held=held,
                )
            )
        raise InputError(tr("it holds nothing to read as {stem}. It has {held}.", stem=stem, held=held))
    layers = _chosen(suited, file, stem, reading, drawing.typed)
    features = [each for each in suited if each.layer in layers]
    for warning in drawing.warnings:
        reading.warn(file, warning)
    everything = stem == "obstacles" and not reading.choice.layer
    unread = {
        sort
        for layer, sort in drawing.unread
        if (everything and not reading.is_ignored(file, layer)) or layer in layers
    }
    for sort in sorted(unread):
        reading.leave_unread(
            file, sort, stem, tr("{sort} is not read. Give it as points or polylines, or leave it out.", sort=sort)
        )
    if not reading.choice.layer:
        _account_for_others(drawing, file, layers, reading)
    if stem == "tracks":
        features = _named_tracks(features)
    elif stem == "obstacles":
        features = [replace(each, cells={"kind": each.layer, **each.cells}) for each in features]
    elif stem == "objects" and not any("kind" in each.cells for each in features):
        filled = "kind" in dict(reading.choice.filled)
        features = [each if filled else replace(each, cells={"kind": each.layer, **each.cells}) for each in features]
    rows = tuple(Row(each.place, each.cells, each.shape) for each in features)
    return Layer(Table(file, tuple({column: None for row in rows for column in row.cells}), rows), drawing.crs)


def _account_for_others(drawing: Drawing, file: str, layers: list[str], reading: Reading) -> None:
    """Report each layer that is passed over although its name tells of obstacles or objects."""
    for layer in sorted({each.layer for each in drawing.features}.difference(layers)):
        if (holds := stem_suggested(layer)) in {"obstacles", "objects"} - reading.read_as:
            message = tr(
                "its layer {layer} may hold {stem}, and is not read. Add the file as {stem} too, or leave it out.",
                layer=layer,
                stem=holds,
            )
            reading.leave_unread(file, layer, holds, message)


def _suits(feature: Feature, stem: str) -> bool:
    if stem == "tracks":
        return bool(feature.shape.geom_type == "LineString")
    return stem == "obstacles" or feature.shape.geom_type == "Point"


def _chosen(features: list[Feature], file: str, stem: str, reading: Reading, typed: bool) -> list[str]:
    names = sorted({each.layer for each in features})
    if asked := reading.choice.layer:
        return layers_called(asked, names)
    if stem == "obstacles":
        # Every other layer counts, since an obstacle that is left out could give a wrong pass.
        chosen = [name for name in names if not _tells_of_tracks(name, exactly=True)]
    elif stem == "tracks":
        chosen = [name for name in names if _tells_of_tracks(name)]
        if not chosen and names in ([""], ["0"]):
            return names
        if not chosen and len(names) == 1 and not typed:
            reading.warn(file, tr("its only lines, on layer {name}, are taken as tracks. Check them.", name=names[0]))
            return names
        if len({re.sub(r"\d+\w?$", "", name) for name in chosen}) > 1:
            chosen = []
    else:
        chosen = [name for name in names if column_name(name) == stem] or names
    if not chosen:
        raise _no_layer(stem, _contents(features))
    if others := [name for name in names if name not in chosen]:
        message = tr(
            "the {stem} are read from {names}, going by the layer names. Not read: {others}. --layer chooses others.",
            stem=stem,
            names=listed(chosen),
            others=listed(others),
        )
        reading.note(file, message)
    return chosen


def _no_layer(stem: str, held: str) -> InputError:
    return InputError(
        tr("no layer is clearly the {stem}. It has {held}. Choose a layer, as with --layer.", stem=stem, held=held)
    )


def _tells_of_tracks(layer: str, exactly: bool = False) -> bool:
    words = re.sub(r"[\W\d_]+", " ", layer.lower()).strip()
    if exactly:
        return bool(_TRACK_WORDS.fullmatch(words))
    return bool(_TRACK_WORDS.search(words)) and not _OTHER_WORDS.search(words)


def _named_tracks(features: list[Feature]) -> list[Feature]:
    """A layer names its track if it has one line, or a number. The tracks stem chains and numbers the rest."""
    counts, tracks = Counter(each.layer for each in features), []
    for each in features:
        own = counts[each.layer] == 1 or (len(counts) > 1 and re.search(r"\d", each.layer))
        cells = {key: text for key, text in each.cells.items() if key not in ("name", "kind")}
        cells["track"] = cells.get("track") or each.cells.get("name") or (each.layer if own else "")
        tracks.append(replace(each, cells=cells))
    return tracks


def _contents(features: Iterable[Feature]) -> str:
    counts = Counter((each.layer, int(shapely.get_dimensions(each.shape))) for each in features)
    parts = []
    for (layer, dimensions), count in counts.most_common():
        sorts = tr("points: {count}", count=count), tr("lines: {count}", count=count), tr("areas: {count}", count=count)
        parts.append(f"{layer} ({sorts[dimensions]})" if layer else sorts[dimensions])
    return listed(parts) or tr("no shapes")
