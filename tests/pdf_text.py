"""The words of a PDF, read without any program of the system's."""

from pypdf import PdfReader


def page_texts(path):
    """Each page's text in the order in which it is drawn, with single spaces."""
    return [" ".join(page.extract_text().split()) for page in PdfReader(path).pages]


def text_of(path):
    return " ".join(page_texts(path))
