"""Parses XML safely, for every format that is written in it."""

import re
from pathlib import Path
from xml.etree.ElementTree import Element as Node
from xml.etree.ElementTree import ParseError

from defusedxml import DefusedXmlException, ElementTree

from lineside.errors import InputError
from lineside.formats.limits import ShallowTree, check_size
from lineside.language import tr

# A byte order mark overrules the declared encoding, and a declaration in single bytes cannot be UTF-16.
_DOUBTFUL_ENCODING = re.compile(rb"\xef\xbb\xbf|\xff\xfe|\xfe\xff|\s*<\?xml[^>]*utf-16", re.IGNORECASE)


def parse_xml(path: Path) -> Node:
    """Return the root element of an XML file."""
    try:
        check_size(path)
        content = path.read_bytes()
    except OSError as error:
        raise InputError(tr("it cannot be read ({cause}). Check the name.", cause=error.strerror)) from error
    return xml_from(content)


def xml_from(content: bytes) -> Node:
    """Return the root element of a document. One with entities, or nested too deeply, is refused."""
    if not content.strip():
        raise InputError(tr("it is empty. Export it again."))
    try:
        encoding = "utf-8" if _DOUBTFUL_ENCODING.match(content) else None  # the parser still heeds a byte order mark
        parser = ElementTree.DefusedXMLParser(target=ShallowTree(), encoding=encoding)
        parser.feed(content.lstrip())
        root: Node = parser.close()
        return root
    except DefusedXmlException as error:
        raise InputError(tr("it declares XML entities, which Lineside does not read. Remove its DOCTYPE.")) from error
    except (ParseError, LookupError, ValueError) as error:
        raise InputError(tr("it is not well-formed XML ({cause}). Export it again.", cause=error)) from error
