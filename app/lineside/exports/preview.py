"""Makes a deliverable in memory for the export dialog. The preview is read from the very bytes that are saved."""

import csv
import io
import json
import tempfile
import threading
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import closing
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from lineside.atomic_files import atomic_write
from lineside.exports.options import ChosenOptions
from lineside.exports.registry import Deliverable
from lineside.language import tr
from lineside.progress import checkpoint, scratch_files
from lineside.rules.engine.report import Report

if TYPE_CHECKING:
    from PIL.Image import Image

MOST_ROWS = 500  # of a table, in the preview
_STEM = "deliverable"
_PDFIUM = threading.Lock()  # it serves one thread at a time


class PreviewTable(NamedTuple):
    """The first rows of a table, a sheet or a text file, as the preview shows them."""

    title: str
    rows: list[list[str]]
    headed: bool = True  # its first row names the columns
    fixed: bool = False  # its columns are counted in letters


@dataclass(frozen=True)
class DeliverablePreview:
    """A finished deliverable in memory, which can be shown and then saved."""

    deliverable: Deliverable
    chosen: ChosenOptions
    report: Report
    ending: str
    files: dict[str, bytes]  # by what follows the stem in the name; a deliverable may be several, or only outlined
    sheets: list[PreviewTable]
    pages: int

    def page(self, number: int, width: int) -> "Image":
        """Return a page of a PDF as a picture that is `width` pixels wide."""
        import pypdfium2

        with _PDFIUM, closing(pypdfium2.PdfDocument(self.files[self.ending])) as document:
            page = document[number]
            picture: Image = page.render(scale=width / page.get_width()).to_pil().convert("RGB")
            return picture

    def save(self, path: Path) -> Path:
        if len(self.files) != 1:
            # The files of a set name each other, so they are made again, from the same report, under their real names.
            # One that was only outlined has no file yet.
            self.deliverable.write(self.report, path, self.chosen)
        else:
            with atomic_write(path) as draft:
                draft.write_bytes(self.files[self.ending])
        return path


def render_preview(deliverable: Deliverable, report: Report, ending: str, chosen: ChosenOptions) -> DeliverablePreview:
    """Write a deliverable to a temporary folder, and return it as read back from there."""
    chosen = chosen.dated()
    if deliverable.outline:
        contents = PreviewTable(ending[1:].upper(), deliverable.outline(report, chosen))
        return DeliverablePreview(deliverable, chosen, report, ending, {}, [contents], 0)
    with tempfile.TemporaryDirectory(prefix="lineside-") as folder, scratch_files():
        deliverable.write(report, Path(folder, _STEM + ending), chosen)
        paths = sorted(Path(folder).iterdir(), key=lambda path: (path.stem != _STEM, path.name))
        files = {path.name.removeprefix(_STEM): path.read_bytes() for path in paths}
        checkpoint()
        if ending == ".pdf":
            import pypdfium2

            with _PDFIUM, closing(pypdfium2.PdfDocument(files[ending])) as document:
                return DeliverablePreview(deliverable, chosen, report, ending, files, [], len(document))
        return DeliverablePreview(
            deliverable, chosen, report, ending, files, [sheet for path in paths for sheet in _sheets(path)], 0
        )


def _sheets(path: Path) -> Iterator[PreviewTable]:
    title = path.stem.removeprefix(_STEM).strip(" -_.") or path.suffix[1:].upper()
    if path.suffix == ".csv":
        text = path.read_text("utf-8-sig")
        csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # a bill names all its objects in one cell
        yield PreviewTable(title, _first(csv.reader(io.StringIO(text))))
    elif path.suffix == ".xlsx":
        import openpyxl

        with closing(openpyxl.load_workbook(io.BytesIO(path.read_bytes()), read_only=True)) as workbook:
            for sheet in workbook.worksheets:
                yield PreviewTable(sheet.title, _first(sheet.iter_rows(values_only=True)), headed=False)
    elif path.suffix in (".gpkg", ".geojson", ".dxf"):
        counts = [[name, str(count)] for name, count in _layers(path).items()]
        yield PreviewTable(title, [[tr("Layer"), tr("Quantity")], *counts])
    else:
        lines = path.read_text("latin-1" if path.suffix == ".kof" else "utf-8", "replace").splitlines()
        yield PreviewTable(title, _first([line] for line in lines), headed=False, fixed=True)


def _first(rows: Iterable[Iterable[object]]) -> list[list[str]]:
    def text(cell: object) -> str:
        return "" if cell is None else str(round(cell, 3) if isinstance(cell, float) else cell)

    found = [[text(cell) for cell in row] for row in islice(rows, MOST_ROWS + 1)]
    return found if len(found) <= MOST_ROWS else [*found[:MOST_ROWS], [tr("More rows follow in the file.")]]


def _layers(path: Path) -> dict[str, int]:
    if path.suffix == ".geojson":
        return Counter(each["properties"]["layer"] for each in json.loads(path.read_bytes())["features"])
    if path.suffix == ".dxf":
        from ezdxf.filemanagement import readfile

        return Counter(entity.dxf.layer for entity in readfile(path).modelspace())
    import pyogrio

    return {name: pyogrio.read_info(path, layer=name)["features"] for name, _ in pyogrio.list_layers(path)}
