"""A made-up receiver at the far end of a pseudo-terminal."""

import datetime
import os
import sys

import pyproj
import pytest
from pynmeagps import calc_checksum

from building import ROOT
from lineside.formats.survey.loader import open_path

RTK, UNCORRECTED = (4, 0.007), (1, 2.0)  # GGA's code, and GST's standard deviation
SAMPLE = ROOT / "sample_surveys" / "s-bane"


class Walker:
    """Writes what a receiver would send, a second apart by its own clock, to a cable that can be pulled."""

    def __init__(self, user, link):
        self.user, self.port = user, str(link)
        self._link, self._cable = link, None
        self._now = datetime.datetime(2031, 5, 6, 9, 30)
        self._to_degrees = pyproj.Transformer.from_crs(user.session.project.crs, "EPSG:4258", always_xy=True)

    @property
    def work(self):
        return self.user.window.on_site.work

    def plug_in(self):
        if sys.platform == "win32":
            pytest.skip("needs a pseudo-terminal")
        self._cable, end = os.openpty()
        self._link.symlink_to(os.ttyname(end))
        os.close(end)

    def pull(self):
        if self._cable is not None:
            self._link.unlink()
            os.close(self._cable)
            self._cable = None

    def connect(self):
        with self.user.answering(self.user.typing(self.port)):
            self.user.choose("connect_receiver")

    def epoch(self, track, mileage, offset, quality=RTK):
        project = self.user.session.project
        point = project.tracks[track].line.point(project.position(track, mileage).distance, offset)
        longitude, latitude = self._to_degrees.transform(*point)
        self._now += datetime.timedelta(seconds=1)
        clock, (code, error) = f"{self._now:%H%M%S}.00", quality
        place = f"{int(latitude):02d}{latitude % 1 * 60:010.7f},N,{int(longitude):03d}{longitude % 1 * 60:010.7f},E"
        sentences = [
            f"GNZDA,{clock},{self._now:%d,%m,%Y},00,00",
            f"GNGST,{clock},0.5,{error},{error},0,{error},{error},{2 * error}",
            f"GNGGA,{clock},{place},{code},18,0.7,19.20,M,36.1,M,1.0,0000",
        ]
        return "".join(f"${each}*{calc_checksum(each)}\r\n" for each in sentences).encode()

    def send(self, data):
        os.write(self._cable, data)

    def keep_sending(self, make, until):
        """What is sent before the port is open is lost, as with a real receiver."""
        for _ in range(300):
            self.send(make())
            self.user.qtbot.wait(60)
            if until():
                return
        raise AssertionError(self.read())

    def stand(self, *place, until=lambda: True):
        """Until the strip shows a fix from this place."""
        first, receiver = self._now.time(), self.work.receiver
        self.keep_sending(lambda: self.epoch(*place), lambda: receiver.fix and receiver.fix.time > first and until())

    def read(self):
        strip = self.work.strip
        labels = {**strip.values, "headline": strip.headline, "note": strip.note}
        return {name: label.text() for name, label in labels.items()}

    def hear(self, words):
        self.user.qtbot.waitUntil(lambda: words in self.read()["note"], timeout=15_000)


@pytest.fixture(scope="session")
def sample():
    return open_path(SAMPLE).project


@pytest.fixture
def walker(user, sample, tmp_path, monkeypatch):
    """The sample is open, and no real port is on offer."""
    monkeypatch.setattr("lineside.ui.on_site.receiver_dialog.port_names", dict)
    monkeypatch.setattr("lineside.ui.on_site.sources.RETRY_AFTER", 0.1)
    user.start_with(sample)
    walker = Walker(user, tmp_path / "port")
    yield walker
    walker.work.receiver.stop()
    walker.pull()
