"""Formats that hold shapes on layers: GIS, CAD and surveyors' files."""
