import pytest

from lineside.progress import Cancelled, Watch, checkpoint, watched
from lineside.writing import replacing


def test_work_tells_its_share_only_while_watched():
    watch = Watch()
    with watched(watch):
        checkpoint(1, 4)
    checkpoint(3, 4)
    assert watch.share == 0.25


def test_cancelled_work_leaves_the_old_file(tmp_path):
    path = tmp_path / "kept.txt"
    path.write_text("old")
    watch = Watch()
    with pytest.raises(Cancelled), watched(watch), replacing(path) as draft:
        draft.write_text("new")
        watch.cancelled = True
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("kept.txt", "old")]
