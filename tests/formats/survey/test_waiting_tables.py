"""Tables that name tracks which a raw delivery does not have yet."""

from dataclasses import replace

import pytest

from lineside.errors import InputError
from lineside.formats.survey.loader import add_waiting, open_path
from lineside.formats.survey.trial_import import ImportRequest, try_import
from lineside.model.survey.import_account import FileChoice

FILES = {
    "tracks.csv": "track,x,y\n4711,0,0\n4711,900,0\n",
    "speeds.csv": "track,from,to,speed\nA,0+000,1+200,80\n",
    "gradients.csv": "from,to,gradient\n0+000,0+900,5\n",
    "objects.csv": "kind,name,track,mileage,end,side\nplatform,P,A,0+100,0+200,left\n",
}


def tried(folder, files, *, loose=False):
    for name, text in files.items():
        (folder / name).write_text(text, "utf-8")
    return try_import(ImportRequest({path: FileChoice() for path in (folder.iterdir() if loose else [folder])}))


@pytest.mark.parametrize("loose", [False, True])
def test_tables_wait_as_unread_and_load_once_their_track_is_named(tmp_path, loose):
    outcome = tried(tmp_path, FILES, loose=loose)
    project, waiting = outcome.loaded.project, outcome.loaded.waiting
    assert not outcome.problems and waiting.missing_from(project) == ["A"]
    assert {part.holds for part in project.unread} == {"speeds", "gradients", "objects"}
    assert project.tracks["4711"].profile is None

    named = replace(project, tracks={"A": replace(project.tracks["4711"], name="A")})
    whole = add_waiting(named, waiting).project
    assert [limit[:3] for limit in whole.tracks["A"].speeds] == [(0, 900, 80)]
    assert whole.tracks["A"].gradient(400) == pytest.approx(5)
    assert [item.name for item in whole.objects] == ["P"]
    assert not whole.unread and waiting.unread_in(whole) is None


def test_another_fault_is_still_refused(tmp_path):
    outcome = tried(
        tmp_path, {"tracks.csv": FILES["tracks.csv"], "speeds.csv": "track,from,to,speed\n4711,0+000,0+900,fast\n"}
    )
    assert "fast" in outcome.problems[tmp_path]


def test_the_command_line_refuses_what_would_wait(tmp_path):
    tried(tmp_path, FILES)
    with pytest.raises(InputError, match="no track 'A'"):
        open_path(tmp_path)
