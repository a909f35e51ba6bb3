"""The NMEA reader and `locate --nmea`, on made-up logs in the manner of real receivers and loggers."""

import datetime
import json
import random
from functools import reduce
from operator import xor

import pyproj
import pytest

from lineside.cli import main
from lineside.errors import InputError
from lineside.formats.gnss.nmea import NmeaProblem, NmeaReader, read_log
from lineside.model.survey.gnss_fix import FixQuality, GnssFix
from surveys import X, Y, write_survey

HERE = "5545.5280000,N,00840.9020000,E"


def line(content, end="\r\n"):
    return f"${content}*{reduce(xor, content.encode()):02X}{end}"


def gga(time="120000.00", quality=4, hdop="0.8", heights="30.5,M,40.1,M", place=HERE, talker="GN", age=""):
    return f"{talker}GGA,{time},{place},{quality},12,{hdop},{heights},{age},"


def gst(time="120000.00", north=0.03, east=0.04):
    return f"GNGST,{time},1.2,,,,{north},{east},0.1"


def rmc(time="120000.00", date="311226", mode=",A", status="A"):
    return f"GNRMC,{time},{status},{HERE},0.1,,{date},,{mode}"


def read(*contents):
    reader = NmeaReader()
    return reader.feed("".join(map(line, contents)).encode()) + reader.flush()


def test_an_epoch_gives_one_fix_whatever_the_order_of_its_sentences():
    others = f"GNGLL,{HERE},120000.00,A,R", "GLGNS,120000.00,,,,,,5,,,,1.0,23", "PUBX,00,1", "GPGSV,1,1,00"
    contents = [gga(), gst(), rmc(mode=",R"), gga(talker="GP", quality=1), *others]
    for seed in range(20):
        random.Random(seed).shuffle(contents)
        (fix,) = read(*contents)
        assert (fix.latitude, fix.longitude, fix.accuracy) == pytest.approx((55.7588, 8.6817, 0.1), abs=1e-9)
        assert (fix.quality, fix.altitude, fix.satellites) == (FixQuality.RTK_FIXED, 30.5, 12)
        assert fix.moment == datetime.datetime(2026, 12, 31, 12, tzinfo=datetime.UTC)
        assert fix.vertical_accuracy == pytest.approx(5.2)


@pytest.mark.parametrize(
    ("contents", "accuracy"),
    [
        ([gga()], 0.05),
        ([gga(quality=5, hdop="2")], 2),
        ([gga(quality=2)], 2.5),
        ([gga(quality=1, hdop="")], 25),
        ([gga(age="45")], 1),
        ([gga(), rmc(mode=",F")], 1),
        ([gga(), rmc(mode=",D")], 0.05),
        ([gga(), rmc(mode=",N", status="V")], None),
        ([gga().replace(",12,", ",02,"), gst()], None),
        ([gga(), gst(north=3, east="")], 8.4853),
        ([gga(), gst(north="3e+01", east="4.0E1")], 100),
        ([gga(), "GNGST,120000.00,1,4,3,10,0.01,0.01,0.02"], 10),
        *(([gga(quality=5) + station, gst()], 0.6) for station in ("TSTR", "1008", "9901")),  # no base station
        ([gga(quality=5) + "0123", gst()], 0.3),
        ([gga() + "1008", gst()], 0.1),
        ([gga(), gst(north=0.001, east=0.001)], 0.02),
        ([gga(quality=1), gst()], 2),
        ([gga(quality=1), gst(north=0, east=0)], 5),
        ([gga(), "GPGST,120000.00,1,0.4,0.3,10,,,"], 1),
        ([gst("115959.00", 3, 4), gga()], 10),
        ([gst("115959.00", 0.001, 0.001), gga()], 0.05),
        ([gst("115900.00", 3, 4), gga()], 0.05),
        ([gga(place="6000.000,N,01000.000,E"), gst()], 1.0353),
        ([gga(quality=1), "PGRME,22.0,M,52.9,M,51.0,M"], 44),
        ([rmc(mode="")], 25),
        ([rmc(), "GNGSA,A,3,1,2,3,4,,,,,,,,,2.0,1.2,1.6"], 6),
        ([f"GNGNS,120000.00,{HERE},NRA,12,0.8,30.5,40.1,,"], 0.05),
        ([f"GPGLL,{HERE}"], 25),
        *(([gga(quality=quality), gst()], None) for quality in (6, 7, 8, 12)),
        ([gga(quality=1), rmc(mode=",E")], None),
    ],
)
def test_accuracy_is_cautious(contents, accuracy):
    (fix,) = read(*contents)
    assert fix.accuracy == pytest.approx(accuracy, abs=1e-4)


@pytest.mark.parametrize(
    "contents",
    [
        [gga(heights="70.6,M,,M")],
        [gga(heights="70.6,M,0.000,M")],
        [gga(heights="nan,M,40.1,M")],
        [f"GNGNS,120000.00,{HERE},AA,14,0.8,70.6,0.0,,"],
        [gga(), "GNGSA,A,2,1,2,3,,,,,,,,,,2.0,1.2,1.6"],
    ],
)
def test_an_ellipsoidal_or_assumed_height_is_no_altitude(contents):
    (fix,) = read(*contents)
    assert (fix.altitude, fix.vertical_accuracy) == (None, None)


@pytest.mark.parametrize(
    "contents",
    [
        ["GPGGA,,,,,,0,00,99.99,,,,,,"],
        [gga(quality=0), rmc()],
        [rmc(status="V")],
        [gga(place="0000.0000,N,00000.0000,E")],
        [gga(place="5575.5,N,00840.9,E")],
        [gga(place="5545.5,,00840.9,E")],
        [f"GNGNS,120000.00,{HERE},NN,00,,,,,"],
    ],
)
def test_no_fix_is_no_position(contents):
    assert read(*contents) == [NmeaProblem.NO_FIX]


def test_south_and_west_are_negative():
    (fix,) = read(gga(place="3330.0,S,07015.0,W"))
    assert (fix.latitude, fix.longitude) == (-33.5, -70.25)


def test_a_local_datum_is_refused():
    assert read("GPDTM,999,,0.08,N,0.07,E,-47.7,W84", gga()) == [NmeaProblem.OTHER_DATUM]
    assert read("PGRMM,European 1950", gga()) == [NmeaProblem.OTHER_DATUM]
    assert isinstance(read("GPDTM,999,,0.0,N,0.0,E,0.0,W84", "PGRMM,WGS 84", gga())[0], GnssFix)


def test_the_date_turns_at_midnight():
    for dating in rmc("235959.00"), "GPZDA,000000.03,01,01,2027,00,00":
        fixes = read(gga("235959.00"), dating, gga("000000.00"))
        assert [str(fix.date) for fix in fixes] == ["2026-12-31", "2027-01-01"]


@pytest.mark.parametrize(
    "wrapping",
    ["{}\r\n", "{}\r", "{}\n", "{}", "NMEA,{},1568222348217\n", "12:00:01.5 {}\n", "µb\x01$\x07*\0{}\r\nÓ\0$G"],
)
def test_sentences_are_found_in_any_wrapping_however_the_stream_is_cut(wrapping):
    times = [f"12000{second}.00" for second in range(6)]
    contents = [content for time in times for content in (rmc(time), gga(time), gst(time))]
    data = ("0,E,4,12*55\r\n" + "".join(wrapping.format(line(each, "")) for each in contents)).encode("latin-1")
    for size in 1, 7, 100, len(data):
        reader = NmeaReader()
        found = [each for start in range(0, len(data), size) for each in reader.feed(data[start : start + size])]
        assert found == read(*contents)  # the last comes with no flush
        assert [fix.accuracy for fix in found] == [0.1] * 6


def test_bad_streams_say_what_is_wrong():
    assert NmeaReader().feed(line(gga()).replace("5545", "5546").encode()) == [NmeaProblem.BAD_CHECKSUM]
    assert NmeaReader().feed(f"${gga()}\r\n".encode()) == [NmeaProblem.BAD_CHECKSUM]
    assert NmeaReader().feed(random.Random(1).randbytes(2000)) == [NmeaProblem.NOT_NMEA]
    assert read(*["GPGSV,1,1,00"] * 150) == [NmeaProblem.NO_POSITIONS]


def test_no_field_can_crash_the_reader():
    chance = random.Random(2)
    contents = gga(), gst(), rmc(), "GPZDA,000000.03,01,01,2027,00,00", f"GNGNS,120000,{HERE},R,9,1,3,4,,"
    for _ in range(1000):
        fields = chance.choice(contents).split(",")
        fields[chance.randrange(1, len(fields))] = chance.choice(["", "-1", "inf", "9" * 40, "235960", ".", "x", "0"])
        for fix in read(",".join(fields), gga("120001.00")):
            assert isinstance(fix, NmeaProblem) or (abs(fix.latitude) <= 90 and (fix.accuracy or 1) > 0)


def test_a_log_is_read_in_utf_16_and_refused_without_a_fix(tmp_path):
    log = tmp_path / "walk.nmea"
    log.write_text(line(gga()), "utf-16")
    assert len(read_log(log).fixes) == 1
    for text, words in ("x,y\n", "not NMEA"), (line(gga(quality=0)), "no fix"), (line(gst()), "no positions"):
        log.write_text(text)
        with pytest.raises(InputError, match=words):
            read_log(log)


def test_locate_gives_a_point_for_each_fix(tmp_path, capsys):
    def place(x, y):
        east, north = pyproj.Transformer.from_crs(2197, 4258, always_xy=True).transform(x, y)
        return f"{int(north)}{north % 1 * 60:010.7f},N,{int(east):03}{east % 1 * 60:010.7f},E"

    tracks = f"track,x,y\n1,{X},{Y}\n1,{X + 900},{Y}\n2,{X},{Y + 4.5}\n2,{X + 900},{Y + 4.5}\n"
    survey, log = write_survey(tmp_path / "line", tracks_csv=tracks), tmp_path / "walk.nmea"
    walk = (X + 250, 4), (X + 251, 1), (X - 5, 4), (X + 9000, 4)
    lines = [line(gga(f"12000{at}", quality, place=place(x, Y - 1))) for at, (x, quality) in enumerate(walk)]
    log.write_text("".join(lines) + lines[0].replace("GGA,12", "GGA,13"))
    assert main(["locate", str(survey), "--nmea", str(log), "--antenna-height", "2", "--format", "json"]) == 0
    out, err = capsys.readouterr()
    good, poor, beyond, far = json.loads(out)["points"]
    assert (good["track"], good["mileage"], good["accuracy"], good["ambiguous"]) == ("1", "0+250.000", 0.05, False)
    assert (good["offset"], good["altitude"]) == pytest.approx((1, 28.5), abs=0.001)
    assert (poor["accuracy"], poor["ambiguous"], poor["other_tracks"]) == (5.9, True, "2")
    assert (beyond["mileage"], far["mileage"], "8.1 km" in far["error"]) == (None, None, True)
    assert "checksum: 1" in err and "no mileage: 2" in err
