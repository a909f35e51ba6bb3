import io
from dataclasses import replace

import pytest
from PIL import Image

from building import add, named, project, straight
from lineside.errors import InputError
from lineside.formats.raster.photos import read_photo
from lineside.formats.tabular.objects_table import objects_text
from lineside.model.kinds import MarkerBoard
from lineside.rules.engine.checker import Checker
from surveys import objects_from_text


def test_a_large_photo_taken_on_its_side_is_kept_upright_and_smaller(tmp_path):
    picture, exif = Image.new("RGB", (3000, 1500), "blue"), Image.Exif()
    picture.paste("red", (0, 0, 1500, 1500))
    exif[0x0112], exif[0x8769] = 6, {0x9003: "2026:05:04 13:20:59"}
    picture.save(tmp_path / "a.jpg", exif=exif)
    photo = read_photo(tmp_path / "a.jpg", 7)
    image, thumbnail = (Image.open(io.BytesIO(data)) for data in (photo.image, photo.thumbnail))
    assert (image.size, thumbnail.size, photo.taken) == ((1280, 2560), (120, 240), "2026-05-04 13:20")
    assert thumbnail.getpixel((110, 10))[0] > 200, "the left half is now on top"
    assert not image.getexif()


def test_what_is_no_whole_picture_is_refused(tmp_path):
    Image.linear_gradient("L").save(tmp_path / "whole.jpg")
    whole = (tmp_path / "whole.jpg").read_bytes()
    for data in b"", b"kind,name", whole[: len(whole) // 2]:
        (tmp_path / "a.jpg").write_bytes(data)
        with pytest.raises(InputError, match=r"a\.jpg.*not a picture"):
            read_photo(tmp_path / "a.jpg", 1)


def test_a_photo_has_nothing_checked_again(tmp_path):
    Image.new("RGBA", (9, 9)).save(tmp_path / "a.png")
    line, checker = add(project(straight()), MarkerBoard, "MB", 900, direction="up"), Checker()
    checker.set_project(line)
    checker.run_pending()
    checker.set_project(replace(line, photos=(read_photo(tmp_path / "a.png", 1),)))
    assert not checker.findings_so_far()[1]


def test_the_note_and_the_pin_come_back_from_the_objects_table():
    note = '=Leans 5°, "see photo"\nSecond line'
    line = add(project(straight()), MarkerBoard, "MB", 900, direction="up", pinned=True, note=note)
    (back,) = objects_from_text(line, objects_text(line, line.objects, ","))
    assert replace(back, id=1) == named(line, "MB")
