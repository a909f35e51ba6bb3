"""Document control: who issues the project's documents, under what number, and who answers for them."""

from dataclasses import dataclass, field

from lineside.language import phrase

# The texts of `DocumentControl`, each with its untranslated label. The names are the keys in survey.toml too.
CONTROL_LABELS = {
    "organisation": phrase("Organisation"),
    "number": phrase("Document number"),
    "prepared_by": phrase("Prepared by"),
    "checked_by": phrase("Checked by"),
    "approved_by": phrase("Approved by"),
}


@dataclass(frozen=True)
class DocumentControl:
    """What every deliverable's title block says, apart from the revisions. An empty text is left blank there."""

    organisation: str = ""
    number: str = ""
    prepared_by: str = ""
    checked_by: str = ""
    approved_by: str = ""
    logo: bytes = field(default=b"", repr=False)  # a PNG, or empty
