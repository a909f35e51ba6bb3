"""The part of a sheet that says how far things may shift on site."""

from lineside.design.least_move import is_mounted
from lineside.design.site_shift import REACH, awaits_committee, site_shift
from lineside.language import phrase, tr
from lineside.model.findings import Status
from lineside.model.kinds import TrackObject
from lineside.model.position import Direction
from lineside.reports.installation.assemblies import Assembly, OpenFindings
from lineside.reports.installation.rows import CELL, HEAD, STRONG, row, stacked, title_row
from lineside.reports.installation.section_drawing import metres
from lineside.reports.pdf.pen import ALARM
from lineside.reports.pdf.text_blocks import Block
from lineside.rules.engine.report import Report


class ShiftTable:
    """The shifts that one sheet promises. It promises none unless all that is put up has passed as designed."""

    def __init__(self, report: Report, assembly: Assembly, open_findings: OpenFindings) -> None:
        self._report, self._item, self._open = report, assembly.leader, open_findings
        self._mounted = [other for other in assembly.companions if is_mounted(other, self._item)]
        self._loose = [other for other in assembly.to_put_up[1:] if other not in self._mounted and not other.pinned]
        self._has_passed = open_findings.status(self._item) is not None and all(
            found.status is Status.WAIVED or awaits_committee(report, found)
            for found in open_findings.against(assembly.to_put_up)
        )

    def alone(self, companion: TrackObject) -> str:
        """Return how far a companion may shift by itself, towards falling (−) and rising (+) mileage, or nothing."""
        if not self._has_passed or companion not in self._loose or self._open.status(companion) is None:
            return ""
        shift = site_shift(self._report, companion)
        return "" if shift.bar or shift.needs_committee else f"−{metres(shift.down)} +{metres(shift.up)}"

    def block(self) -> Block:
        item, title = self._item, title_row(tr("How far it may shift on site and still pass"))
        if not self._has_passed:
            return stacked(title, row([tr("No shift is promised, since it has not passed as designed.")], [1], STRONG))
        alone = phrase("{name} with what is on its pole") if self._mounted else phrase("{name} alone")
        shifts = {tr(alone, name=item.name): site_shift(self._report, item, self._mounted)}
        if self._loose:
            along = tr("The same, together with {names}", names=", ".join(other.name for other in self._loose))
            shifts[along] = site_shift(self._report, item, self._mounted + self._loose)
        labels = [tr("What shifts"), tr("Towards falling mileage") + " (−)", tr("Towards rising mileage") + " (+)"]
        if item.facing:
            labels[1 if item.facing is Direction.UP else 2] += ", " + tr("nearer the driver")
        shares = 42, 29, 29
        rows = [row(labels, shares, HEAD)]
        if any(shift.needs_committee for shift in shifts.values()):
            warning = tr("Do not shift it until the sighting committee has approved the new place. Then:")
            rows.insert(0, row([warning], [1], STRONG._replace(colour=ALARM), rule=False))
        for what, shift in shifts.items():
            if bar := shift.bar:
                why = f"{tr('No shift is promised.')} {bar.status.label}: {bar.object}, {bar.rule}."
                rows.append(row([what, why], (42, 58), CELL))
            else:
                rows.append(row([what, metres(shift.down), metres(shift.up)], shares, STRONG, first=CELL))
        terms = phrase("Along the track only, and one shift at a time: all else stays as designed. At most {reach} m.")
        text = tr(terms, reach=round(REACH))
        if any(map(self._report.book.tolerance_for, [item, *self._mounted, *self._loose])):
            text += " " + tr("A wider mounting tolerance does not extend these figures.")
        return stacked(title, *rows, row([text], [1], HEAD, rule=False))
