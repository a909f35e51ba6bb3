"""Whatever is wrong with the receiver gets a clear message, and the window carries on."""

from dataclasses import replace

import pytest
import serial

from lineside.model.objects import Objects
from lineside.ui.on_site import sources

pytestmark = pytest.mark.slow

HERE = "1", "1+000", 3.0


@pytest.fixture
def sample(sample):
    """Its tracks alone, which are checked sooner."""
    return replace(sample, objects=Objects(), dispensations=())


def test_each_trouble_with_a_port_is_told_and_passes(user, walker, monkeypatch):
    monkeypatch.setattr(sources, "SILENT_AFTER", 0.5)
    walker.connect()
    walker.hear("There is no port")
    user.choose("disconnect_receiver")
    assert not walker.work.strip.isVisible()

    walker.plug_in()
    with serial.Serial(walker.port, exclusive=True):
        with user.answering(lambda dialog: user.push(dialog, "Connect")):  # the port is remembered
            user.choose("connect_receiver")
        walker.hear("is busy")
    walker.hear("Nothing comes from")
    walker.keep_sending(lambda: b"\xb5\x62\x01\x07 noise", lambda: "not NMEA" in walker.read()["note"])
    monkeypatch.setattr(sources, "SILENT_AFTER", 60)
    walker.stand(*HERE)
    assert (walker.read()["mileage"], walker.read()["note"]) == ("1+000.00", "")

    monkeypatch.setattr("lineside.ui.on_site.receiver.OLDEST", 0.3)
    user.qtbot.waitUntil(lambda: walker.read()["quality"].startswith("Old"))
    assert walker.work.receiver.current is None
    walker.send(walker.epoch("1", "1+500", 3.0).replace(b",18,", b",19,"))
    walker.hear("checksum")
    assert walker.read()["mileage"] == "1+000.00"


def test_a_log_is_replayed_and_another_file_is_refused(user, walker, tmp_path):
    log, heard = tmp_path / "walk.nmea", []
    log.write_text("a shopping list")
    with user.answering(user.naming(log), user.pushing("OK", heard)):
        user.choose("replay_log")
    assert "not NMEA" in heard[0]

    log.write_bytes(b"".join(walker.epoch("1", f"1+00{step}", 3.0) for step in range(4)))
    user.choose("fast_replay")
    with user.answering(user.naming(log)):
        user.choose("replay_log")
    walker.hear("The log has ended")
    assert walker.read()["mileage"] == "1+003.00" and walker.work.receiver.current is None
    assert walker.work.receiver.here.z == pytest.approx(17.2)
    with user.answering(user.typing("1,5")):
        user.choose("receiver_settings")
    assert walker.work.receiver.here.z == pytest.approx(17.7)


@pytest.mark.parametrize(
    ("error", "words"),
    [
        ("PermissionError(13, 'Adgang nægtet.', None, 5)", "is busy"),
        ("FileNotFoundError(2, 'Filen blev ikke fundet.', None, 2)", "There is no port COM12"),
        ("OSError(22, 'The semaphore timeout period has expired.', None, 121)", "Is the receiver on?"),
    ],
)
def test_the_errors_of_windows_are_told_apart(error, words, monkeypatch):
    def refuse(name, *_, **__):
        raise serial.SerialException(f"could not open port {name!r}: {error}")

    def tell(trouble):
        raise LookupError(trouble.text)

    monkeypatch.setattr(serial, "Serial", refuse)
    with pytest.raises(LookupError) as told:
        sources.read_port("COM12", 9600, tell)
    assert words in str(told.value)
