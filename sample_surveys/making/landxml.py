"""Writes the tracks as a design program would: LandXML 1.2, with northing before easting."""

import math
from xml.etree import ElementTree
from xml.etree.ElementTree import SubElement

from lineside.geometry.elements import AlignmentElement
from lineside.model.track import Track
from making.permanent_way import Railway

Node = ElementTree.Element


def landxml(railway: Railway, epsg: int) -> str:
    root = Node("LandXML", xmlns="http://www.landxml.org/schema/LandXML-1.2", version="1.2")
    root.attrib |= {"date": "2025-01-01", "time": "00:00:00"}  # the schema demands them; fixed, so that runs agree
    units = {"linearUnit": "meter", "areaUnit": "squareMeter", "volumeUnit": "cubicMeter"}
    SubElement(SubElement(root, "Units"), "Metric", units, temperatureUnit="celsius", pressureUnit="HPA")
    SubElement(root, "CoordinateSystem", epsgCode=str(epsg))
    alignments = SubElement(root, "Alignments", desc="Made up. No such railway exists.")
    for name, track in railway.tracks.items():
        alignments.append(_alignment(track, railway.elements[name]))
    ElementTree.indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{ElementTree.tostring(root, "unicode")}\n'


def _alignment(track: Track, elements: list[AlignmentElement]) -> Node:
    start = round(track.scale.start.metres, 3)  # stations inside the file run on from it, through any equation
    node = Node("Alignment", name=track.name, length=_number(track.length), staStart=_number(start))
    SubElement(node, "CoordGeom").extend([_element(element) for element in elements])
    for distance, ahead in track.scale.breaks:
        back = _number(start + distance)
        SubElement(node, "StaEquation", staInternal=back, staBack=back, staAhead=_number(ahead.metres))
    if track.profile:
        profile = SubElement(SubElement(node, "Profile"), "ProfAlign", name=track.name)
        angles = [math.atan(grade.gradient / 1000) for grade in track.profile.grades]
        for index, point in enumerate(track.profile.points):
            if point.radius:
                length = point.radius * abs(angles[index] - angles[index - 1])
                entry = SubElement(profile, "CircCurve", length=_number(length), radius=_number(point.radius))
            else:
                entry = SubElement(profile, "PVI")
            entry.text = f"{_number(start + point.distance)} {_number(point.altitude)}"
    if track.cant:
        table = SubElement(node, "Cant", name=track.name, gauge="1.435", rotationPoint="insideRail")
        for distance, cant in track.cant:
            turn = "cw" if math.copysign(1, cant) > 0 else "ccw"
            station = _number(start + distance)
            SubElement(table, "CantStation", station=station, appliedCant=_number(abs(cant)), curvature=turn)
    feature = SubElement(node, "Feature", code="lineside")
    SubElement(feature, "Property", label="role", value=track.role or "main")
    SubElement(feature, "Property", label="position", value=track.position or "single")
    return node


def _element(element: AlignmentElement) -> Node:
    x, y, heading = element.x, element.y, element.heading
    end_x, end_y, end_heading = element.end()
    first, last = element.start_curvature, element.end_curvature
    turn = "ccw" if first + last > 0 else "cw"
    points = {"Start": (x, y)}
    if first != last:
        node = Node("Spiral", spiType="clothoid", rot=turn, radiusStart=_radius(first), radiusEnd=_radius(last))
        across = (end_x - x) * math.sin(end_heading) - (end_y - y) * math.cos(end_heading)
        tangent = across / math.sin(end_heading - heading)
        points["PI"] = x + tangent * math.cos(heading), y + tangent * math.sin(heading)
    elif first:
        node = Node("Curve", crvType="arc", rot=turn, radius=_radius(first))
        points["Center"] = x - math.sin(heading) / first, y + math.cos(heading) / first
    else:
        node = Node("Line")
    node.set("length", _number(element.length))
    for tag, (east, north) in {**points, "End": (end_x, end_y)}.items():
        SubElement(node, tag).text = f"{north:.5f} {east:.5f}"
    return node


def _radius(curvature: float) -> str:
    return _number(1 / abs(curvature)) if curvature else "INF"


def _number(value: float) -> str:
    return f"{value:.5f}".rstrip("0").removesuffix(".")
