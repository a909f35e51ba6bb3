"""The identities by which drivers and signallers name things over the radio."""

import re
from collections.abc import Iterator

from lineside.language import tr
from lineside.model.findings import Finding, Missing
from lineside.model.kinds import TrackObject
from lineside.rules.limits import not_checked
from lineside.rules.site import Site


def namesakes(item: TrackObject, site: Site) -> list[TrackObject]:
    """The other objects of its kind whose names sound like its own: case and separators are not heard.

    The usual spellings are looked up one by one, so that the result does not depend on every object of the kind.
    """
    joined = (item.name, *(re.sub(r"[-_ ]", separator, item.name) for separator in ("-", "_", " ", "")))
    spellings = dict.fromkeys(each for name in joined for each in (name, name.upper(), name.lower(), name.capitalize()))
    return [
        other for name in spellings for other in site.named(name) if other.kind is item.kind and other.id != item.id
    ]


def missing_identity(item: TrackObject) -> Iterator[Finding]:
    """Report an object that has only the name which import gives to a row without one."""
    if re.fullmatch(rf"{item.kind.name}_\d+", item.name):
        yield not_checked(Missing.FIELD, tr("Its identity is not given. Enter it as its name."))
