"""What people have vouched for: a dispensation from one failing finding, and a rule confirmed by hand."""

from dataclasses import dataclass

from lineside.errors import InputError
from lineside.language import tr
from lineside.model.position import Position
from lineside.model.records.site_records import check_date


@dataclass(frozen=True, kw_only=True)
class Dispensation:
    """An approver's permission for one subject to fail one rule, with the finding as it was when granted."""

    book: str
    rule: str
    object_id: int
    reference: str
    reason: str
    approver: str
    date: str
    # The finding and its object as they were when it was granted.
    position: Position
    mounting: str = ""
    cause: str | None = None
    cause_id: int | None = None
    measured: float | None = None
    required: float | None = None
    unit: str = "m"
    figures: str | None = None  # the numbers in the message, which are the same in every language; None if unknown
    wording: str = ""  # the message, kept only if nothing else told it from another finding
    rejection: str = ""  # the date of the committee's rejection, if it was granted in spite of one

    def __post_init__(self) -> None:
        if not self.reference.strip():
            raise InputError(tr("the reference is missing. Give the number of the dispensation."))
        if not self.reason.strip():
            raise InputError(tr("the reason is missing. Say why the rule need not be met."))
        if not self.approver.strip():
            raise InputError(tr("the approver is missing. Say who granted the dispensation."))
        check_date(self.date)


@dataclass(frozen=True, kw_only=True)
class RuleConfirmation:
    """A person's word that the project meets a rule which Lineside does not check."""

    book: str
    rule: str
    by: str
    date: str
    remark: str = ""

    def __post_init__(self) -> None:
        if not self.by.strip():
            raise InputError(tr("the name is missing. Say who confirmed the rule."))
        check_date(self.date)
