import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from lineside.errors import InputError
from lineside.model.mileage import Mileage, MileageBreak, MileageScale, parse_mileage

GAP = MileageScale(2000, Mileage(10_000), (MileageBreak(500, Mileage(10_600)),))
OVERLAP = MileageScale(2000, Mileage(10_000), (MileageBreak(500, Mileage(10_400)),))


@pytest.mark.parametrize(
    ("text", "metres"),
    [
        ("12+345.678", 12_345.678),
        ("12+345,678", 12_345.678),
        ("km 12,345", 12_345),
        ("km 12.345", 12_345),
        ("26.0+100", 26_100),
        ("-0+153.1", -153.1),
        ("−1+200", -1200),
        (" KM 12 + 005 ", 12_005),
        ("12.3 km", 12_300),
        ("450 m", 450),
        ("0", 0),
    ],
)
def test_written_forms(text, metres):
    assert parse_mileage(text) == Mileage(metres)


@pytest.mark.parametrize("text", ["", "km", "12+", "+345", "1+2+3", "12+-5", "nan", "inf", "1e3", "1.2.3", "1+000#0"])
def test_what_is_not_a_mileage_is_refused(text):
    with pytest.raises(InputError, match="not a mileage"):
        parse_mileage(text)


@pytest.mark.parametrize(
    ("metres", "text"),
    [(12_005.5, "12+005.500"), (999.9996, "1+000.000"), (-153.1, "-0+153.100"), (-0.0004, "0+000.000")],
)
def test_labels_are_written_to_the_millimetre(metres, text):
    assert str(Mileage(metres)) == text


def test_a_short_label_carries_into_the_kilometre():
    assert Mileage(1999.6).text(0) == "2+000"


def test_labels_cannot_be_subtracted():
    with pytest.raises(TypeError):
        Mileage(2) - Mileage(1)


def test_a_bare_number_is_whichever_unit_lies_on_the_track():
    assert GAP.distance("10.25") == GAP.distance("10250") == 250
    with pytest.raises(InputError, match="as kilometres or as metres"):
        GAP.distance("500")
    with pytest.raises(InputError, match=r"Write 2\+000.000 or 0\+002.000"):
        MileageScale(3000, Mileage(0)).distance("2")
    with pytest.raises(InputError, match="kilometres or metres"):
        parse_mileage("2")


@pytest.mark.parametrize(
    ("text", "distance"),
    [("9+999.999", 0), ("10+500.001", 500), ("10+599.999", 500), ("10+700", 600), ("12+100.001", 2000)],
)
def test_a_label_within_a_millimetre_of_an_end_or_edge_lies_on_it(text, distance):
    assert GAP.distance(text) == distance


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("10+500.002", "gap"),
        ("10+599.998", r"gap of the break 10\+500.000 = 10\+600.000"),
        ("9+999.998", "not on the track"),
        ("12+100.002", r"from 10\+000.000 to 12\+100.000"),
    ],
)
def test_a_label_in_a_gap_or_off_the_track_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        GAP.distance(text)


def test_a_label_in_an_overlap_must_say_which_place_it_means():
    with pytest.raises(InputError, match="overlap"):
        OVERLAP.distance("10+450")
    with pytest.raises(InputError, match="no place"):
        OVERLAP.distance("10+450#3")
    assert [OVERLAP.distance(text) for text in ("10+399", "10+450#1", "10+450#2", "10+501")] == [399, 450, 550, 601]
    assert [str(OVERLAP.label(at)) for at in (399, 450, 550)] == ["10+399.000", "10+450.000#1", "10+450.000#2"]


def test_a_break_has_two_labels():
    assert (GAP.label(500, back=True), GAP.label(500)) == (Mileage(10_500), Mileage(10_600))


def test_a_break_that_changes_nothing_is_no_overlap():
    assert MileageScale(1000, Mileage(0), (MileageBreak(500, Mileage(500)),)).distance("0+500") == 500


@pytest.mark.parametrize("distances", [(-1,), (1001,), (600, 400)])
def test_breaks_off_the_track_or_out_of_order_are_refused(distances):
    with pytest.raises(InputError, match="mileage break"):
        MileageScale(1000, Mileage(0), tuple(MileageBreak(distance, Mileage(5000)) for distance in distances))


def test_ticks_follow_the_labels_over_a_break():
    ticks = [(distance, label.text(0)) for distance, label in GAP.ticks(200, 150, 900)]
    assert ticks == [(200, "10+200"), (400, "10+400"), (500, "10+600"), (700, "10+800"), (900, "11+000")]


@settings(derandomize=True, deadline=None, max_examples=300)
@given(st.data(), st.floats(-2000, 2000), st.lists(st.floats(-1500, 1500), max_size=3), st.booleans())
def test_every_label_reads_back_to_its_place(data, start, aheads, back):
    breaks = tuple(MileageBreak(250.1234 * (index + 1), Mileage(ahead)) for index, ahead in enumerate(aheads))
    scale = MileageScale(1000, Mileage(start), breaks)
    near_an_edge = st.builds(
        lambda edge, step: min(max(edge + step, 0), 1000),
        st.sampled_from([0, 1000, *(item.distance for item in breaks)]),
        st.floats(-0.003, 0.003),
    )
    distance = data.draw(st.floats(0, 1000) | near_an_edge)
    assert scale.distance(str(scale.label(distance, back=back))) == pytest.approx(distance, abs=0.001)
