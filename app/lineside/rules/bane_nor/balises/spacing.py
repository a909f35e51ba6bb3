"""The spacing of balises, by the TSI and by the supplier, and the table of their groups."""

from lineside.language import phrase, tr
from lineside.model.findings import Finding, Status, Topic
from lineside.model.kinds import AxleCounter, TrackObject
from lineside.rules.bane_nor import BOOK, SHALL, rule
from lineside.rules.bane_nor.places import near, stated, unset
from lineside.rules.common.balises.groups import BALISES
from lineside.rules.common.balises.spacing import BaliseSpacing
from lineside.rules.common.balises.table import add_group_table
from lineside.rules.limits import at_least, finding
from lineside.rules.site import Site

_SURELY_NEAR = 1.0

add_group_table(BOOK, ["ENG-72"])


@rule("ENG-72", SHALL, phrase("Balise groups"), subject=BALISES, topic=Topic.SPACING)
def balises_are_spaced(balise: TrackObject, site: Site) -> list[Finding]:
    """Balises lie 2.6 m or more apart, or 3 m above 180 km/h. A group has one name, one direction and up to eight
    balises, at most 12 m apart, with no other among them. A train meets at most eight in 0.8 s. Groups under 12 m
    apart, and curves under 300 m, are left to a person.
    """
    return BaliseSpacing(balise, BOOK, site).findings()


@rule("ENG-577", SHALL, phrase("Balise to axle counter"), subject=BALISES, topic=Topic.SPACING)
def clear_of_counters(balise: TrackObject, site: Site) -> list[Finding]:
    """A balise keeps the supplier's distance to each axle counter. Until the project has set that distance, one
    within 1 m of a counter is not checked, and the others are left to a person."""
    if (least := stated("balise_counter_distance", balise, site)) is None:
        return [unset("balise_counter_distance")] if near(balise, AxleCounter, _SURELY_NEAR, site) else []
    for counter, distance, _ in near(balise, AxleCounter, least + 1, site)[:1]:
        met = at_least(distance, least)
        text = tr("{name} lies {measured} m from it; at least {required} m.", name=counter.name, **met.words)
        return [met.finding(text, "" if met else tr("Move it {by} m further away.", **met.words), cause=counter)]
    return [finding(Status.PASS, tr("No axle counter lies near it."))]
