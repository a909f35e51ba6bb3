from dataclasses import dataclass, replace

from lineside.design.revisions.issue import design_of
from lineside.model.kinds import Balise
from lineside.model.records.revisions import Revision
from rules.layout import Layout
from rules.limit import Limit


@dataclass
class Regraded(Layout):
    """A line that was level when it was issued."""

    def project(self, *args):
        issued = design_of(Layout.project(replace(self, fall=0.0), *args))
        return replace(super().project(*args), revisions=(Revision("A", "2026-03-01", issued),))


# The subject's track may be only 0.8 m long, and its ends lie 0.4 m from where the levels stay.
LIMITS = [
    Limit(
        "2.13.3-3",
        "any change of gradient",
        2.0,
        lambda fall: Regraded(fall=fall).subject(Balise),
        ("none", "review", "review"),
        step=2.0,
        reported=False,
    ),
]
