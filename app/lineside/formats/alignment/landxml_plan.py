"""Reads a LandXML alignment's centre line.

Writers disagree on how angles count, so every heading comes from coordinates. Places are complex numbers.
"""

import math
from cmath import phase
from dataclasses import replace
from itertools import pairwise
from xml.etree.ElementTree import Element as Node

from lineside.errors import InputError, located
from lineside.formats.alignment.landxml_document import LandXmlDocument, clockwise, numbers
from lineside.geometry import transitions
from lineside.geometry.elements import AlignmentElement
from lineside.geometry.line import SAME_POINT, MeasuredLine
from lineside.language import tr

ROUNDING = 0.002  # what coordinates that are written to the millimetre can explain
LARGEST_MISS = 0.02
_KINK = math.radians(0.5)
_PI_OFF = math.radians(0.1)  # more than this is no rounding, but a wrong radius or hand
LONGEST = 2e6
_TRANSITIONS = {
    **dict.fromkeys(("biquadratic", "biquadraticparabola", "revbiquadratic", "helmert", "schramm"), "helmert"),
    **dict.fromkeys(("bloss", "revbloss"), "bloss"),
    **dict.fromkeys(("cosine", "revcosine"), "cosine"),
    **dict.fromkeys(("sinusoid", "revsinusoid", "sine"), "sine"),
    **dict.fromkeys(("cubicparabola", "japanesecubic"), "cubic parabola"),
    **dict.fromkeys(("weinerbogen", "wienerbogen"), "viennese"),  # the first is the schema's spelling
    "cubic": "cubic",
    "sinehalfwave": "half sine",
    "radioid": "radioid",
    "clothoid": "clothoid",
}

Notes = list[tuple[float, str]]  # remarks, each with its distance along the track


def read_plan(document: LandXmlDocument, nodes: list[Node], notes: Notes) -> MeasuredLine:
    """Return the centre line. Each element starts where the file says, so that no error adds up along the track."""
    elements: list[AlignmentElement] = []
    misses: Notes = []
    worst = distance = 0.0
    reached: complex | None = None
    for count, node in enumerate(nodes, 1):
        with located(tr("element {number} ({tag})", number=count, tag=node.tag)):
            own: Notes = []
            parts = _elements(document, node, own)
            notes += [(distance + at, message) for at, message in own]
            start, stated_end = document.point(node, "Start"), document.point(node, "End")
            gap = 0.0 if reached is None else abs(start - reached)
            if gap > LARGEST_MISS:
                message = tr("it starts {gap:.3f} m from the end of the element before it. Close the gap.", gap=gap)
                raise InputError(message)
            miss = abs((complex(*parts[-1].end()[:2]) if parts else start) - stated_end)
            if miss > LARGEST_MISS:
                message = tr(
                    "its length, radius and direction lead to a place {miss:.3f} m from its End. "
                    "Correct it in the design program, and export it again.",
                    miss=miss,
                )
                raise InputError(message)
        if max(gap, miss) > max(worst, ROUNDING):
            worst = max(gap, miss)
            misses = [(distance, tr("Its elements miss their stated ends by up to {miss:.0f} mm.", miss=worst * 1000))]
        note_kink(elements, parts, distance, count, notes)
        elements += parts
        distance += sum(part.length for part in parts)
        reached = stated_end
    notes += misses
    return MeasuredLine.from_elements(elements)


def note_kink(
    before: list[AlignmentElement], after: list[AlignmentElement], distance: float, number: int, notes: Notes
) -> None:
    if before and after and (kink := _kink(before[-1], after[0])):
        notes.append((distance, tr("It has a kink of {angle:.1f}° at element {number}.", angle=kink, number=number)))


def _kink(before: AlignmentElement, after: AlignmentElement) -> float:
    """The angle in degrees at which a curve meets its neighbour, if it is worth a remark. Straights are a polyline."""
    if not any(part.start_curvature or part.end_curvature for part in (before, after)):
        return 0.0
    heading = before.heading + before.length * (before.start_curvature + before.end_curvature) / 2
    angle = abs(math.remainder(after.heading - heading, math.tau))
    return math.degrees(angle) if angle > _KINK + ROUNDING / min(before.length, after.length) else 0.0


def _elements(document: LandXmlDocument, node: Node, notes: Notes) -> list[AlignmentElement]:
    """Return the geometry of one LandXML element. The distances of its `notes` count from its own start."""
    if node.tag not in ("Line", "Curve", "Spiral", "IrregularLine"):
        raise InputError(tr("Lineside does not read this element. Export it as lines, arcs and clothoids."))
    start, end = document.point(node, "Start"), document.point(node, "End")
    length = document.stated(node, "length")
    if not 0 <= (length or 0.0) <= LONGEST or abs(end - start) > LONGEST:
        raise InputError(tr("its length is negative or over 2,000 km. Correct it."))
    if length is not None and length < SAME_POINT:
        return []
    if node.tag == "Curve":
        parts = [_arc(document, node, start, end, length)]
    elif node.tag == "Spiral":
        return _transition(document, node, start, end, notes)
    elif node.tag == "Line":
        parts = [_straight(start, end, length)]
    else:
        parts = [_straight(*pair) for pair in pairwise([start, *_vertices(document, node), end])]
    return [part for part in parts if part.length >= SAME_POINT]


def _straight(start: complex, end: complex, length: float | None = None) -> AlignmentElement:
    return AlignmentElement(start.real, start.imag, phase(end - start), length or abs(end - start))


def _vertices(document: LandXmlDocument, node: Node) -> list[complex]:
    for tag, size in ("PntList2D", 2), ("PntList3D", 3):
        if (child := node.find(tag)) is not None and not len(values := numbers(child)) % size:
            places = [complex(x, y) * document.unit for y, x in zip(values[::size], values[1::size], strict=True)]
            if all(abs(second - first) <= LONGEST for first, second in pairwise(places)):
                return places
    raise InputError(tr("its list of points is missing or damaged. Export the file again."))


def _arc(document: LandXmlDocument, node: Node, start: complex, end: complex, length: float | None) -> AlignmentElement:
    sign = -1 if clockwise(node, "rot") else 1
    centre = None if node.find("Center") is None else document.point(node, "Center")
    if centre is None:
        curvature = sign * curvature_of(document.length(node, "radius"))
        length = length or 2 * math.asin(min(abs((end - start) * curvature) / 2, 1)) / abs(curvature)
        return _along_chord(curved(start, length, curvature, curvature), end, None)
    curvature = sign * curvature_of(document.stated(node, "radius") or abs(start - centre))
    length = length or (sign * (phase(end - centre) - phase(start - centre)) % math.tau) / abs(curvature)
    arc = curved(start, length, curvature, curvature)
    return replace(arc, heading=phase(start - centre) + sign * math.pi / 2)


def _transition(
    document: LandXmlDocument, node: Node, start: complex, end: complex, notes: Notes
) -> list[AlignmentElement]:
    stated = node.get("spiType", "clothoid").strip()
    if (sort := _TRANSITIONS.get(stated.lower())) is None:
        message = tr(
            "it is a '{sort}' transition, which LandXML does not define. "
            "Export this track as points about 1 m apart instead.",
            sort=stated,
        )
        raise InputError(message)
    sign = -1 if clockwise(node, "rot") else 1
    first, last = (sign * _end_curvature(document, node, name) for name in ("radiusStart", "radiusEnd"))
    spiral = curved(start, document.length(node, "length"), first, last)
    laws = [None] if sort in ("clothoid", "viennese") else transitions.LAWS[sort]
    if node.find("PI") is None and sort != "viennese":  # whose shape follows from its heading and its end
        return transitions.ending_nearest([_shaped(_along_chord(spiral, end, law), law) for law in laws], end)
    aimed = replace(spiral, heading=phase(document.point(node, "PI") - start))
    if sort == "viennese":
        return transitions.viennese_to(aimed, end)
    by_pi = transitions.ending_nearest([_shaped(aimed, law) for law in laws], end)
    if abs(transitions.end_of(by_pi) - end) <= ROUNDING:
        return by_pi
    # Writers round the PI, or work it out as if for a clothoid. Start and End are then the better witnesses.
    turned = [(_along_chord(spiral, end, law), law) for law in laws]
    near = [
        _shaped(*each) for each in turned if abs(math.remainder(each[0].heading - aimed.heading, math.tau)) <= _PI_OFF
    ]
    by_chord = transitions.ending_nearest([by_pi, *near], end)
    if abs(transitions.end_of(by_pi) - end) > LARGEST_MISS >= abs(transitions.end_of(by_chord) - end):
        message = tr(
            "The PI of a transition is {angle:.3f}° off, so its heading is taken from its Start and End.",
            angle=math.degrees(abs(math.remainder(by_chord[0].heading - aimed.heading, math.tau))),
        )
        notes.append((0.0, message))
    return by_chord


def _shaped(span: AlignmentElement, law: transitions.CurvatureLaw | None) -> list[AlignmentElement]:
    return transitions.as_clothoids(span, law) if law else [span]


def _end_curvature(document: LandXmlDocument, node: Node, name: str) -> float:
    if node.get(name, "").strip().lower().lstrip("+-") in ("inf", "infinity"):
        return 0.0
    radius = document.length(node, name)
    return curvature_of(radius) if radius else 0.0  # some writers give a straight the radius 0


def curvature_of(radius: float) -> float:
    if abs(radius) < 1:
        raise InputError(tr("its radius is under 1 m. Correct it."))
    return 1 / abs(radius)


def curved(start: complex, length: float, first: float, last: float, heading: float = 0.0) -> AlignmentElement:
    """Return an element whose curvature goes from `first` to `last`. Refuse one that turns more than a full circle."""
    if length * (abs(first) + abs(last)) / 2 > math.tau:
        raise InputError(tr("it turns more than a full circle. Correct its length or radius."))
    return AlignmentElement(start.real, start.imag, heading, length, first, last)


def _along_chord(eastwards: AlignmentElement, end: complex, law: transitions.CurvatureLaw | None) -> AlignmentElement:
    """The element, turned about its start so that it leads towards `end`."""
    start = complex(eastwards.x, eastwards.y)
    reached = transitions.end_of(_shaped(eastwards, law))
    return replace(eastwards, heading=phase(end - start) - phase(reached - start))
