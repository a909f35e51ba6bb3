"""Balise groups. ORF says nothing of where they lie, so the figures are UNISIG's."""

from lineside.language import phrase
from lineside.model.findings import Finding, Topic
from lineside.model.kinds import Balise, TrackObject
from lineside.model.kinds.norway_trackside import GroupedBalise
from lineside.rules.common.balises.spacing import BaliseSpacing
from lineside.rules.common.balises.table import add_group_table
from lineside.rules.fjernbane import BOOK, rule
from lineside.rules.site import Site

add_group_table(BOOK, ["SUBSET-040"])


@rule("SUBSET-040", "UNISIG", phrase("Balise groups"), subject=(Balise, GroupedBalise), topic=Topic.SPACING)
def balises_are_spaced(balise: TrackObject, site: Site) -> list[Finding]:
    """Balises lie 2.6 m or more apart, or 3 m above 180 km/h. A group has one name, one direction and up to eight
    balises, at most 12 m apart, with no other among them. A train meets at most eight in 0.8 s. Groups under 12 m
    apart, and curves under 300 m, are left to a person.
    """
    return BaliseSpacing(balise, BOOK, site).findings()
