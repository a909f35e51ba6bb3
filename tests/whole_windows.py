"""Works a legal window out in one go, which the program does step by step."""

from lineside.design.legal_window.search import REACH, WindowSearch


def legal_window_of(report, item, reach=REACH, *, fixed=None, rigid=False):
    """Return the whole legal window of an object that is in the report's project, or about to be added to it.

    If one end of an object with a length is `fixed` at its distance, the window is that of the other end.
    """
    search = WindowSearch(report, item, reach, fixed=fixed, rigid=rigid)
    for _ in search.run():
        pass
    return search.window()
