import errno
import os
from contextlib import nullcontext
from pathlib import Path

import pytest

from lineside.atomic_files import atomic_write, write_together
from lineside.errors import InputError

posix_only = pytest.mark.skipif(os.name != "posix", reason="needs POSIX links and permissions")


@pytest.fixture
def old(tmp_path):
    path = tmp_path / "line.gpkg"
    path.write_text("old")
    return path


def test_the_old_file_stands_until_the_new_one_is_whole(old):
    with atomic_write(old) as draft:
        assert (draft.parent, draft.suffix, draft.exists()) == (old.parent.resolve(), ".gpkg", False)
        draft.write_text("new")
        assert old.read_text() == "old"
    assert (old.read_text(), list(old.parent.iterdir())) == ("new", [old])


@pytest.mark.parametrize(
    ("raised", "seen"),
    [(OSError(28, "No space left"), InputError), (ValueError(), ValueError), (KeyboardInterrupt(), KeyboardInterrupt)],
)
def test_a_failed_write_leaves_the_old_file_and_no_draft(old, raised, seen):
    with pytest.raises(seen), atomic_write(old) as draft:
        draft.write_text("half")
        raise raised
    assert (old.read_text(), list(old.parent.iterdir())) == ("old", [old])


@pytest.mark.parametrize("name", ["missing/line.pdf", "folder"])
def test_a_place_that_cannot_be_written_is_named(tmp_path, name):
    (tmp_path / "folder").mkdir()
    with pytest.raises(InputError, match="cannot be written") as caught, atomic_write(tmp_path / name) as draft:
        draft.write_text("new")
    assert str(tmp_path / name) in str(caught.value)
    assert [path.name for path in tmp_path.rglob("*")] == ["folder"]


@posix_only
def test_a_link_and_the_files_permissions_are_kept(old):
    old.chmod(0o640)
    link = old.with_name("link.gpkg")
    link.symlink_to(old)
    with atomic_write(link) as draft:
        draft.write_text("new")
    assert (link.is_symlink(), old.read_text(), old.stat().st_mode & 0o777) == (True, "new", 0o640)


@pytest.mark.parametrize(("refusals", "content"), [(3, "new"), (99, "old")])
def test_a_file_that_a_scanner_holds_is_tried_again_for_a_while(old, monkeypatch, refusals, content):
    waits, swap = [], Path.replace

    def held(draft, target):
        if len(waits) < refusals:
            raise PermissionError(errno.EACCES, "in use")
        return swap(draft, target)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr("lineside.atomic_files.time.sleep", waits.append)
    outcome = pytest.raises(InputError, match="open in another program") if content == "old" else nullcontext()
    with outcome, atomic_write(old) as draft:
        draft.write_text("new")
    assert (old.read_text(), list(old.parent.iterdir())) == (content, [old])
    assert 0 < sum(waits) <= 2


@pytest.mark.skipif(os.name != "nt", reason="only Windows refuses to replace an open file")
def test_a_file_is_replaced_once_its_reader_has_closed_it(old, monkeypatch):
    with old.open() as reader:
        monkeypatch.setattr("lineside.atomic_files.time.sleep", lambda _: reader.close())
        with atomic_write(old) as draft:
            draft.write_text("new")
        assert reader.closed
    assert old.read_text() == "new"


def test_a_read_only_file_stays_and_no_draft_is_left(old, monkeypatch):
    old.chmod(0o444)
    monkeypatch.setattr(os, "access", lambda path, _: bool(Path(path).stat().st_mode & 0o200))  # as if not root
    with pytest.raises(InputError, match="read-only"):
        write_together({old.with_name("first.csv"): b"new", old: b"new"})
    assert (old.read_text(), list(old.parent.iterdir())) == ("old", [old])
