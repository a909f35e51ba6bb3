"""Turns a drawing (DXF, SOSI, KOF, KML…) into a table, from the layers and shapes that suit a kind of dataset."""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from lineside.errors import InputError, located
from lineside.formats.limits import check_size
from lineside.formats.survey.import_context import FileLayer, ImportContext
from lineside.formats.survey.layer_names import kind_suggested, layers_called, names_text
from lineside.formats.tabular.tables import TextRow, TextTable, column_name
from lineside.formats.text import unreadable
from lineside.language import tr

_FARTHEST = 1e11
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
    """One shape of a drawing, with its layer and attributes."""

    place: str
    layer: str
    shape: Any
    cells: Mapping[str, str] = field(default_factory=dict)


@dataclass
class Drawing:
    """The shapes of a file on their named layers, and a count of what could not be read."""

    features: list[Feature] = field(default_factory=list)
    crs: str = ""
    typed: bool = False  # its layers are named from a catalogue, so one that names no track is none
    warnings: list[str] = field(default_factory=list)
    unread: Counter[tuple[str, str]] = field(default_factory=Counter)  # by layer and sort


@dataclass(frozen=True)
class DrawingReader:
    """Adapts one format's `read_drawing` to the registry, with the size and damage checks that all drawings share."""

    read_drawing: Callable[..., Drawing]  # takes a path and a dataset kind
    states_unit: bool = False  # then a third argument says whether to apply that unit, which the user may overrule

    def rows(self, path: Path, dataset_kind: str, context: ImportContext) -> FileLayer:
        drawing = self._drawing(path, dataset_kind, scaled=not context.choice.unit)
        with located(str(path)):
            return rows_for(drawing, str(path), dataset_kind, context)

    def layers(self, path: Path) -> list[str]:
        return sorted({feature.layer for feature in self._drawing(path, "obstacles").features} - {""})

    def _drawing(self, path: Path, dataset_kind: str, *, scaled: bool = True) -> Drawing:
        try:
            with located(str(path)):
                check_size(path)
            with np.errstate(all="ignore"):
                drawing = (
                    self.read_drawing(path, dataset_kind, scaled)
                    if self.states_unit
                    else self.read_drawing(path, dataset_kind)
                )
            if not (np.abs(shapely.get_coordinates([feature.shape for feature in drawing.features])) < _FARTHEST).all():
                raise ValueError
        except OSError as error:
            raise unreadable(path, error) from error
        except (ValueError, ArithmeticError, shapely.errors.ShapelyError) as error:
            message = tr(
                "{path}: it is damaged, or not a {suffix} file. Export it again.", path=path, suffix=path.suffix
            )
            raise InputError(message) from error
        return drawing


def line_through(points: Sequence[Sequence[float]], closed: bool = False) -> Any:
    """Return the shape through points: a point, a line, or a polygon if it is closed and has an area."""
    if len(points) == 1:
        return shapely.Point(points[0])
    if closed and len({tuple(point[:2]) for point in points}) > 2:
        return shapely.Polygon([point[:2] for point in points])
    return shapely.LineString(points)


def rows_for(drawing: Drawing, file: str, dataset_kind: str, context: ImportContext) -> FileLayer:
    """Return the shapes that suit a kind of dataset as rows, from the layers that the user chose or that seem right.

    Survey data that is passed over is reported as unread.
    """
    ignored = {
        layer for layer in {feature.layer for feature in drawing.features} if layer and context.is_ignored(file, layer)
    }
    suited = [feature for feature in drawing.features if _suits(feature, dataset_kind) and feature.layer not in ignored]
    if not suited:
        held = _contents(drawing.features)
        if dataset_kind == "tracks":
            raise InputError(
                tr(
                    "it holds no track lines. It has {held}. Add it as obstacles or objects, or export centre lines.",
                    held=held,
                )
            )
        raise InputError(tr("it holds nothing to read as {stem}. It has {held}.", stem=dataset_kind, held=held))
    layers = _chosen(suited, file, dataset_kind, context, drawing.typed)
    features = [feature for feature in suited if feature.layer in layers]
    for warning in drawing.warnings:
        context.warn(file, warning)
    everything = dataset_kind == "obstacles" and not context.choice.layer
    unread = {
        sort
        for layer, sort in drawing.unread
        if (everything and not context.is_ignored(file, layer)) or layer in layers
    }
    for sort in sorted(unread):
        context.leave_unread(
            file,
            sort,
            dataset_kind,
            tr("{sort} is not read. Give it as points or polylines, or leave it out.", sort=sort),
        )
    if not context.choice.layer:
        _account_for_others(drawing, file, layers, context)
    if dataset_kind == "tracks":
        features = _named_tracks(features)
    elif dataset_kind == "obstacles":
        features = [replace(feature, cells={"kind": feature.layer, **feature.cells}) for feature in features]
    elif dataset_kind == "objects" and not any("kind" in feature.cells for feature in features):
        filled = "kind" in dict(context.choice.filled)
        features = [
            feature if filled else replace(feature, cells={"kind": feature.layer, **feature.cells})
            for feature in features
        ]
    rows = tuple(TextRow(feature.place, feature.cells, feature.shape) for feature in features)
    return FileLayer(TextTable(file, tuple({column: None for row in rows for column in row.cells}), rows), drawing.crs)


def _account_for_others(drawing: Drawing, file: str, layers: list[str], context: ImportContext) -> None:
    """Report each layer that is passed over although its name tells of obstacles or objects."""
    for layer in sorted({feature.layer for feature in drawing.features}.difference(layers)):
        if (holds := kind_suggested(layer)) in {"obstacles", "objects"} - context.read_as:
            message = tr(
                "its layer {layer} may hold {stem}, and is not read. Add the file as {stem} too, or leave it out.",
                layer=layer,
                stem=holds,
            )
            context.leave_unread(file, layer, holds, message)


def _suits(feature: Feature, dataset_kind: str) -> bool:
    if dataset_kind == "tracks":
        return bool(feature.shape.geom_type == "LineString")
    return dataset_kind == "obstacles" or feature.shape.geom_type == "Point"


def _chosen(features: list[Feature], file: str, dataset_kind: str, context: ImportContext, typed: bool) -> list[str]:
    names = sorted({feature.layer for feature in features})
    if asked := context.choice.layer:
        return layers_called(asked, names)
    if dataset_kind == "obstacles":
        # Every other layer counts, since an obstacle that is left out could give a wrong pass.
        chosen = [name for name in names if not _tells_of_tracks(name, exactly=True)]
    elif dataset_kind == "tracks":
        chosen = [name for name in names if _tells_of_tracks(name)]
        if not chosen and names in ([""], ["0"]):
            return names
        if not chosen and len(names) == 1 and not typed:
            context.warn(file, tr("its only lines, on layer {name}, are taken as tracks. Check them.", name=names[0]))
            return names
        if len({re.sub(r"\d+\w?$", "", name) for name in chosen}) > 1:
            chosen = []
    else:
        chosen = [name for name in names if column_name(name) == dataset_kind] or names
    if not chosen:
        raise _no_layer(dataset_kind, _contents(features))
    if others := [name for name in names if name not in chosen]:
        message = tr(
            "the {stem} are read from {names}, going by the layer names. Not read: {others}. --layer chooses others.",
            stem=dataset_kind,
            names=names_text(chosen),
            others=names_text(others),
        )
        context.note(file, message)
    return chosen


def _no_layer(dataset_kind: str, held: str) -> InputError:
    return InputError(
        tr(
            "no layer is clearly the {stem}. It has {held}. Choose a layer, as with --layer.",
            stem=dataset_kind,
            held=held,
        )
    )


def _tells_of_tracks(layer: str, exactly: bool = False) -> bool:
    words = re.sub(r"[\W\d_]+", " ", layer.lower()).strip()
    if exactly:
        return bool(_TRACK_WORDS.fullmatch(words))
    return bool(_TRACK_WORDS.search(words)) and not _OTHER_WORDS.search(words)


def _named_tracks(features: list[Feature]) -> list[Feature]:
    """Return lines with their track names.

    A layer names its track if it has one line, or a number. The reader of tracks chains and numbers the rest.
    """
    counts, tracks = Counter(feature.layer for feature in features), []
    for feature in features:
        own = counts[feature.layer] == 1 or (len(counts) > 1 and re.search(r"\d", feature.layer))
        cells = {key: text for key, text in feature.cells.items() if key not in ("name", "kind")}
        cells["track"] = cells.get("track") or feature.cells.get("name") or (feature.layer if own else "")
        tracks.append(replace(feature, cells=cells))
    return tracks


def _contents(features: Iterable[Feature]) -> str:
    counts = Counter((feature.layer, int(shapely.get_dimensions(feature.shape))) for feature in features)
    parts = []
    for (layer, dimensions), count in counts.most_common():
        sorts = tr("points: {count}", count=count), tr("lines: {count}", count=count), tr("areas: {count}", count=count)
        parts.append(f"{layer} ({sorts[dimensions]})" if layer else sorts[dimensions])
    return names_text(parts) or tr("no shapes")
