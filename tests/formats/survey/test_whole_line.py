"""Tables for the whole line, rows past a track's end, and several tables of one kind."""

import pytest

from lineside.errors import InputError
from lineside.formats.survey.loader import add_layer, import_sources
from lineside.model.survey.import_account import FileChoice
from surveys import X, Y, load, refusal, said, unread, write_survey

TRACKS = (
    f"track,x,y,start_mileage\n1,{X},{Y},10+000\n1,{X + 3000},{Y},\n"
    f"2,{X + 1000},{Y + 4},11+000\n2,{X + 2000},{Y + 4},\n"
)


def test_a_table_with_no_track_holds_for_each_and_is_cut_off_at_its_ends(tmp_path):
    loaded = load(
        tmp_path,
        tracks_csv=TRACKS,
        speeds_csv="from,to,speed\n9,11.5,90\n11.5,14,120\n14,20,60\n",
        gradients_csv="mileage,altitude,gradient\n9+000,10,2\n11+500,,-4\n15+000,,0\n",
        cant_csv="mileage,cant\n10+900,0\n11+100,100\n11+300,0\n",
        objects_csv="kind,name,mileage,end\nstation,A,10+200,10+400\nstation,B,11+800,12+300\n",
    )
    first, second = loaded.project.tracks.values()
    assert [each[:3] for each in first.speeds] == [(0, 1500, 90), (1500, 3000, 120)]
    assert [each[:3] for each in second.speeds] == [(0, 500, 90), (500, 1000, 120)]
    assert [point[:2] for point in second.profile.points] == [(0, 14), (500, 15), (1000, 13)]
    assert (first.altitude(0), second.cant) == (12, ((0, 50), (100, 100), (300, 0)))
    stations = [(item.name, item.position.track, item.span) for item in loaded.project.objects]
    assert stations == [("A", "1", (200, 400)), ("B", "1", (1800, 2300)), ("B", "2", (800, 1000))]
    assert (said(loaded).count("cut off"), any(remark.warning for remark in loaded.remarks)) == (4, False)


def test_a_vertical_curve_across_a_track_end_keeps_its_shape(tmp_path):
    text = "mileage,altitude,radius\n10+000,10,\n10+980,19.8,8000\n12+020,9.4,8000\n13+000,19.2,\n"
    first, second = load(tmp_path, tracks_csv=TRACKS, gradients_csv=text).project.tracks.values()
    places = 0, 30, 500, 970, 1000
    assert [second.altitude(at) for at in places] == pytest.approx([first.altitude(1000 + at) for at in places])


def test_a_break_for_the_whole_line_applies_to_the_tracks_that_it_lies_on(tmp_path):
    text = "back,ahead\n11+500,11+600\n12+600,12+700\n30+000,31+000\n"
    tracks = load(tmp_path, tracks_csv=TRACKS, mileage_csv=text).project.tracks.values()
    assert [[each.distance for each in track.scale.breaks] for track in tracks] == [[1500, 2500], [500]]


def test_a_track_with_a_mileage_of_its_own_is_no_part_of_the_line(tmp_path):
    speeds = "from,to,speed\n10+000,13+000,90\n"
    loaded = load(tmp_path, tracks_csv=TRACKS.replace("11+000", "10+000"), speeds_csv=speeds)
    assert [len(track.speeds) for track in loaded.project.tracks.values()] == [1, 0]
    assert "not applied to these tracks" in said(loaded)
    tracks = f"track,x,y\n1,{X},{Y}\n1,{X + 900},{Y}\n2,{X + 900},{Y}\n2,{X + 1700},{Y}\n"
    assert "Add a column track" in refusal(tmp_path, tracks_csv=tracks, speeds_csv="from,to,speed\n0+000,1+700,90\n")


def test_speeds_for_the_line_pass_over_sidings_and_must_reach_a_track(tmp_path):
    tracks = TRACKS.replace("start_mileage", "start_mileage,role").replace("11+000", "11+000,siding")
    loaded = load(tmp_path, tracks_csv=tracks, speeds_csv="from,to,speed\n10+000,13+000,90\n")
    assert [len(track.speeds) for track in loaded.project.tracks.values()] == [1, 0]
    assert "not on the track" in refusal(tmp_path, tracks_csv=tracks, speeds_csv="from,to,speed\n1+000,3+000,90\n")


def test_a_board_needs_its_track_among_several(tmp_path):
    text = "kind,name,mileage,direction\nmarker_board,A,11+500,up\n"
    assert "track is empty" in refusal(tmp_path, tracks_csv=TRACKS, objects_csv=text)


def test_an_object_that_runs_on_to_the_next_track_is_unread_there(tmp_path):
    tracks = f"track,x,y\n1,{X},{Y}\n1,{X + 900},{Y}\n2,{X + 900},{Y}\n2,{X + 1700},{Y}\n"
    text = "kind,name,track,mileage,end\ncatenary_section,CS,1,0+880,0+950\n"
    assert unread(load(tmp_path, tracks_csv=tracks, objects_csv=text)) == ["objects.csv:CS"]
    assert unread(load(tmp_path, tracks_csv=tracks, objects_csv=text + "catenary_section,CS,2,0+000,0+050\n")) == []


def test_a_bad_speed_leaves_its_stretch_without_one(tmp_path):
    loaded = load(tmp_path, speeds_csv="track,from,to,speed\n1,0+000,1+000,90\n1,1+000,2+000,n/a\n")
    assert len(loaded.project.tracks["1"].speeds) == 1
    assert [each.area for each in loaded.project.unread] == [(X + 1000, Y, X + 2000, Y)]


def imported(folder, stem, *texts):
    paths = [folder / f"part {number}.csv" for number in range(len(texts))]
    survey = write_survey(folder / "survey", tracks_csv=f"track,x,y\n1,{X},{Y}\n1,{X + 3000},{Y}\n")
    for path, text in zip(paths, texts, strict=True):
        path.write_text(text, "utf-8")
    return import_sources([survey, *paths], choices=dict.fromkeys(paths, FileChoice(holds=stem))).project


@pytest.mark.parametrize(
    ("stem", "heading", "rows", "contradiction"),
    [
        ("speeds", "from,to,speed", ["0+000,1+000,90", "1+000,2+000,60", "2+000,3+000,80"], "0+500,0+700,70"),
        (
            "gradients",
            "from,to,gradient,altitude",
            ["0+000,1+000,4,9", "1+000,2+000,0,", "2+000,3+000,-2,"],
            "1+000,2+000,3,",
        ),
        ("gradients", "mileage,altitude", ["0+000,10", "1+000,12", "2+000,11"], "1+000,13"),
        ("cant", "from,to,cant", ["0+100,0+200,50", "0+400,0+500,70", "0+700,0+800,-20"], "0+150,0+250,90"),
        ("mileage", "track,back,ahead", ["1,0+500,0+600", "1,1+500,1+700", "1,2+500,2+600"], "1,1+500,1+800"),
        (
            "braking",
            "brake,gradient_from,gradient_to,from_speed,to_speed,distance,table",
            [f"service,0,5,{speed},0,{speed * 5},t" for speed in (30, 60, 90)],
            "service,0,5,60,0,310,t",
        ),
    ],
)
def test_tables_of_one_kind_add_up_and_must_agree(tmp_path, stem, heading, rows, contradiction):
    def read(*parts):
        project = imported(tmp_path, stem, *("\n".join([heading, *part]) for part in parts))
        track = project.tracks["1"]
        return track.scale, track.speeds, track.profile, track.cant, set(project.braking)

    assert read(rows[1:2], rows[::2]) == read(rows[:2], rows[1:]) == read(rows) != read(rows[:2])
    with pytest.raises(InputError, match="part 1"):
        read(rows, [contradiction])


def test_lists_of_cant_that_cover_the_same_track_must_agree(tmp_path):
    first = "mileage,cant\n0+100,0\n0+200,100\n0+300,0\n"
    assert len(imported(tmp_path, "cant", first, "mileage,cant\n0+300,0\n0+400,50\n").tracks["1"].cant) == 4
    with pytest.raises(InputError, match="contradicts"):
        imported(tmp_path, "cant", first, "mileage,cant\n0+150,0\n0+400,50\n")


def test_a_second_file_in_a_folder_adds_to_the_first_or_is_refused_if_it_contradicts_it(tmp_path):
    def with_second(row):
        write_survey(tmp_path, speeds_csv="from,to,speed\n0+000,1+000,90\n")
        (tmp_path / "speeds_2.csv").write_text(f"from,to,speed\n{row}\n", "utf-8")
        return import_sources([tmp_path])

    assert len(with_second("1+000,2+000,60").project.tracks["1"].speeds) == 2
    assert unread(with_second("1+000,2+000,fast")) == ["speeds_2.csv"]
    with pytest.raises(InputError, match=r"speeds_2\.csv.*two speeds overlap at 0\+500"):
        with_second("0+500,2+000,60")


def test_a_file_that_is_added_later_replaces(tmp_path):
    project = imported(tmp_path, "speeds", "from,to,speed\n0+000,1+000,90\n")
    (tmp_path / "new.csv").write_text("from,to,speed\n0+500,2+000,60\n", "utf-8")
    (speed,) = add_layer(project, tmp_path / "new.csv", "speeds").project.tracks["1"].speeds
    assert speed[:3] == (500, 2000, 60)
