import pytest

from lineside.atomic_files import atomic_write
from lineside.progress import Cancelled, TaskProgress, checkpoint, reporting_to


def test_work_tells_its_share_only_while_watched():
    watch = TaskProgress()
    with reporting_to(watch):
        checkpoint(1, 4)
    checkpoint(3, 4)
    assert watch.share == 0.25


def test_cancelled_work_leaves_the_old_file(tmp_path):
    path = tmp_path / "kept.txt"
    path.write_text("old")
    watch = TaskProgress()
    with pytest.raises(Cancelled), reporting_to(watch), atomic_write(path) as draft:
        draft.write_text("new")
        watch.cancelled = True
    assert [(each.name, each.read_text()) for each in tmp_path.iterdir()] == [("kept.txt", "old")]
