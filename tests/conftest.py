"""No test needs a screen, touches the user's settings, or leaves a thread running."""

import os
import tempfile
import threading
from pathlib import Path

import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ["LANGUAGE"] = "en"  # Qt puts it before the locale


def pytest_configure(config):
    """Child processes inherit these too."""
    home = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
    config.add_cleanup(home.cleanup)
    os.environ.update(dict.fromkeys(["LINESIDE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME"], home.name))


@pytest.fixture(autouse=True)
def _back_to_english():
    from lineside.language import set_language
    from lineside.model.house_style import PLAIN_STYLE, set_house_style

    yield
    set_language("en")
    set_house_style(PLAIN_STYLE)


@pytest.fixture
def window(qtbot, monkeypatch, tmp_path_factory):
    """The real window, shown and active, with nothing open."""
    from PySide6.QtCore import QCoreApplication, QEvent, Qt

    from lineside.ui.application import prepare
    from lineside.ui.main_window import MainWindow

    QCoreApplication.setAttribute(Qt.ApplicationAttribute.AA_DontUseNativeDialogs)
    monkeypatch.setenv("LINESIDE_HOME", str(tmp_path_factory.mktemp("home")))
    monkeypatch.setattr("lineside.ui.autosave.DELAY", 3_600_000)  # its own journeys shorten it
    threads = set(threading.enumerate())
    prepare()
    window = MainWindow()
    with qtbot.waitExposed(window):
        window.show()
    window.activateWindow()
    qtbot.waitUntil(window.isActiveWindow)
    yield window
    window.session.shut_down()
    window.hide()
    window.deleteLater()
    QCoreApplication.sendPostedEvents(None, QEvent.Type.DeferredDelete)
    for thread in set(threading.enumerate()) - threads:
        thread.join(20)
        assert not thread.is_alive(), f"the thread {thread.name} was left running"


@pytest.fixture
def user(window, qtbot):
    from driving import User

    return User(window, qtbot)


@pytest.fixture
def share(tmp_path, monkeypatch):
    """An empty folder of this computer, by a path that reads as a network share's. No host is chosen yet."""
    monkeypatch.setattr("lineside.formats.network_hosts._chosen", set())
    resolve = os.path.realpath

    def as_on_windows(path, **options):  # Linux and Wine would give the folder's local path
        return os.path.normpath(path) if str(path).startswith(os.sep * 2) else resolve(path, **options)

    monkeypatch.setattr(os.path, "realpath", as_on_windows)
    if os.name == "posix":
        (folder := Path(f"/{tmp_path}", "share")).mkdir()  # two slashes mean the same as one here
        return folder
    if not (root := os.environ.get("LINESIDE_TEST_SHARE")):
        pytest.skip("needs the share that packaging/wine.py sets up")
    return Path(tempfile.mkdtemp(dir=root + os.sep))
