"""The title block at the foot of every page of every PDF: document control, the revision and its history."""

from io import BytesIO

from PIL import Image
from reportlab.lib.utils import ImageReader

from lineside.language import tr
from lineside.model.project import Project
from lineside.reports import front_matter
from lineside.reports.pdf.pen import GREY, LEFT, Pen, TextStyle
from lineside.reports.revision_changes import revision_text
from lineside.reports.symbols import INK

TOP = 43.0  # points above the page's lower edge
_ROW, _ROWS, _PAD = 9.0, 3, 3.0
_BOTTOM = TOP - _ROWS * _ROW
_WIDEST_LOGO = 64.0
_LABEL, _SIZE, _LEAST_SIZE = TextStyle(5.5, colour=GREY), 7.0, 5.0


class TitleBlock:
    """A project's title block. It spans a page of any width, below `TOP`."""

    def __init__(self, project: Project) -> None:
        organisation, number, *people = front_matter.control_facts(project)
        self._rows = [organisation, number, ("", revision_text(project))], people
        self._history = [f"{name}, {text}" for name, text in reversed(front_matter.revision_history(project))]
        image = logo_image(project.document.logo)
        self._logo = ImageReader(image) if image else None
        self._logo_size = image.size if image else (1, 1)

    def draw(self, pen: Pen) -> None:
        left, right = self._draw_logo(pen), pen.page_format.right
        for row, facts in enumerate(self._rows):
            width = (right - left) / len(facts)
            for column, (label, text) in enumerate(facts):
                _cell(pen, left + column * width, width, row, label, text, bold=row == 0)
        label = tr("Revision history")
        _cell(pen, left, right - left, 2, label, self._newest(right - left - _LABEL.width(label) - 3 * _PAD))
        pen.box((LEFT, TOP), (right, _BOTTOM), None, INK, 0.7)

    def _draw_logo(self, pen: Pen) -> float:
        """Draw the logo, if there is one, and return where the cells begin."""
        if self._logo is None:
            return LEFT
        width, height = self._logo_size
        scale = min(_WIDEST_LOGO / width, (TOP - _BOTTOM - 4) / height)
        bottom = (TOP + _BOTTOM - scale * height) / 2
        pen.canvas.drawImage(self._logo, LEFT + _PAD, bottom, scale * width, scale * height)
        return LEFT + scale * width + 2 * _PAD

    def _newest(self, room: float) -> str:
        """Return as many revisions as fit on a line, the newest first, and the number of the others."""
        style, text = TextStyle(_LEAST_SIZE + 1), ""
        for count in range(1, len(self._history) + 1):
            more = len(self._history) - count
            longer = " · ".join(self._history[:count]) + (f" (+{more})" if more else "")
            if text and style.width(style.printable(longer)) > room:
                break
            text = longer
        return text


def logo_image(logo: bytes) -> Image.Image | None:
    """Return a project's logo as a picture, or None if it has none or another program has damaged it."""
    try:
        return Image.open(BytesIO(logo), formats=["PNG"]).convert("RGB")
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError):
        return None


def _cell(pen: Pen, left: float, width: float, row: int, label: str, text: str, bold: bool = False) -> None:
    """Draw a cell. A long text is set smaller, and only then cut short."""
    top = TOP - row * _ROW
    pen.box((left, top), (left + width, top - _ROW), None, GREY, 0.3)
    x = left + _PAD
    if label:
        pen.text(x, top - _ROW / 2, label, _LABEL)
        x += _LABEL.width(label) + _PAD
    style, room = TextStyle(_SIZE, bold), left + width - _PAD - x
    if (needed := style.width(style.printable(text))) > room:
        style = style._replace(size=max(_LEAST_SIZE, 0.99 * _SIZE * room / needed))
    for line in style.wrap(text, room, most=1):
        pen.text(x, top - _ROW / 2, line, style)
