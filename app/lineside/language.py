"""The gate that all text for users passes through."""


def tr(text: str, /, **values: object) -> str:
    """`text` in the user's language, with `values` put into its `{fields}`."""
    return text.format(**values) if values else text


def phrase(text: str) -> str:
    """Mark text that is declared now and passed to `tr` when it is shown."""
    return text
