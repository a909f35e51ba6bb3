"""Entering document control in the window."""

from PIL import Image

from building import project, straight


def test_it_is_entered_with_its_logo_and_undone_in_one_step(user, tmp_path):
    user.start_with(project(straight()))
    Image.new("RGB", (90, 30), "navy").save(tmp_path / "logo.jpg")

    def fill_in(dialog):
        user.click(dialog.document.texts["organisation"])
        user.type("Example Rail")
        user.push(dialog, "Choose logo…")
        assert dialog.document.remove.isEnabled()
        user.push(dialog, "OK")

    with user.answering(fill_in, user.naming(tmp_path / "logo.jpg")):
        user.choose("document_control")
    document = user.session.project.document
    assert document.organisation == "Example Rail" and document.logo.startswith(b"\x89PNG")
    user.choose("undo")
    assert not user.session.project.document.logo
