"""The light and the dark colours. Both keep text at a contrast that can be read outdoors."""

from dataclasses import dataclass

from PySide6.QtGui import QColor, QPalette
from PySide6.QtWidgets import QApplication

from lineside.model.findings import Status, Verdict


@dataclass(frozen=True, eq=False)
class Theme:
    """A named set of colours, each as #rrggbb."""

    name: str
    paper: str
    window: str
    ink: str
    muted: str
    rule: str  # grid lines and borders
    accent: str
    siding: str
    obstacle: str
    obstacle_edge: str
    statuses: tuple[str, str, str, str, str]  # in the order of Status

    def status(self, status: Status | None) -> str:
        return self.muted if status is None else self.statuses[status.rank]

    def verdict(self, verdict: Verdict) -> str:
        return self.status(VERDICT_STATUS[verdict])

    def colour(self, name: str) -> str:
        """Return a symbol's colour, where "ink" and "paper" stand for the theme's own."""
        return {"ink": self.ink, "paper": self.paper}.get(name, name)


VERDICT_STATUS = {Verdict.FAIL: Status.FAIL, Verdict.INCOMPLETE: Status.REVIEW, Verdict.PASS: Status.PASS}

LIGHT = Theme(
    "light",
    paper="#ffffff",
    window="#f0f2f5",
    ink="#15191f",
    muted="#525c69",
    rule="#d0d5dc",
    accent="#0b5fd0",
    siding="#78828f",
    obstacle="#ded2bc",
    obstacle_edge="#75654a",
    statuses=("#c4161c", "#9a5b00", "#48607c", "#7340b5", "#13773a"),
)
DARK = Theme(
    "dark",
    paper="#171a1f",
    window="#23272e",
    ink="#eceff3",
    muted="#a8b1bd",
    rule="#3d444e",
    accent="#6cb0ff",
    siding="#87919e",
    obstacle="#453f33",
    obstacle_edge="#b0a285",
    statuses=("#ff7b78", "#f2b138", "#9fb8d6", "#c6a2f7", "#55cf82"),
)
THEMES = {theme.name: theme for theme in (LIGHT, DARK)}

_current = LIGHT


def theme() -> Theme:
    """Return the theme in use."""
    return _current


def tint(colour: str, alpha: float) -> QColor:
    tinted = QColor(colour)
    tinted.setAlphaF(alpha)
    return tinted


def apply_theme(chosen: Theme) -> None:
    global _current
    _current = chosen
    application = QApplication.instance()
    assert isinstance(application, QApplication)
    if not application.styleSheet():
        application.setStyle("Fusion")
    role = QPalette.ColorRole
    palette = QPalette(QColor(chosen.window))
    for roles, colour in (
        ((role.Window, role.Button, role.AlternateBase), chosen.window),
        ((role.Base, role.ToolTipBase, role.HighlightedText), chosen.paper),
        ((role.WindowText, role.Text, role.ButtonText, role.ToolTipText), chosen.ink),
        ((role.Highlight, role.Link, role.Accent), chosen.accent),
        ((role.PlaceholderText,), chosen.muted),
    ):
        for colour_role in roles:
            palette.setColor(colour_role, QColor(colour))
    for colour_role in role.WindowText, role.Text, role.ButtonText:
        palette.setColor(QPalette.ColorGroup.Disabled, colour_role, QColor(chosen.siding))
    application.setPalette(palette)
    application.setStyleSheet(
        f"""
        QLabel[role="banner"] {{ font-size: 20pt; font-weight: 600; }}
        QListWidget[role="paths"]::item {{ padding: 0 8px; color: {chosen.ink}; }}
        QListWidget[role="paths"]::item:selected {{ background: transparent; }}
        QListWidget[role="paths"]::item:hover {{ background: {chosen.window}; }}
        QListWidget[role="paths"]::item:focus {{ background: {chosen.accent}; color: {chosen.paper}; }}
        QLabel[role="title"] {{ font-size: 12pt; font-weight: 600; }}
        QLabel[role="heading"] {{ font-weight: 600; }}
        QLabel[role="muted"] {{ color: {chosen.muted}; }}
        QLabel[role="problem"] {{ color: {chosen.status(Status.FAIL)}; }}
        QFrame[role="card"] {{ background: {chosen.paper}; border: 1px solid {chosen.rule}; border-radius: 4px; }}
        QFrame[role="card"]:focus {{ border-color: {chosen.accent}; }}
        QFrame[role="fix"] {{ border: 1px solid {chosen.rule}; border-left: 3px solid {chosen.accent}; }}
        QFrame[role="fix"]:hover, QFrame[role="fix"]:focus {{ border-color: {chosen.accent}; }}
        QToolButton[role="switch"]:checked {{ background: {chosen.accent}; color: {chosen.paper}; border: none; }}
        QMainWindow > QTabBar {{ qproperty-elideMode: ElideNone; qproperty-usesScrollButtons: false; }}
        QStatusBar::item {{ border: none; }}
        """
    )
