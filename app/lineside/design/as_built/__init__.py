"""Holds installed objects, as they were measured, against the design."""

from lineside.design.as_built.comparison import AsBuilt, Change, Row, as_built
from lineside.design.as_built.matching import RADIUS

__all__ = ["RADIUS", "AsBuilt", "Change", "Row", "as_built"]
