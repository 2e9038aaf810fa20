import os

import pytest

from derivations.files import write_atomically
from symcalc.errors import SymcalcError


def test_folders_are_made_and_text_is_utf8(tmp_path):
    write_atomically(tmp_path / "build" / "a.tex", "τ\n")
    assert (tmp_path / "build" / "a.tex").read_bytes() == "τ\n".encode()


def test_a_failed_write_leaves_the_old_file_and_no_draft(tmp_path, monkeypatch):
    def full(descriptor):
        raise OSError(28, "No space left on device")

    file = tmp_path / "pricing.py"
    file.write_text("old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(SymcalcError, match=r"pricing\.py: No space left"):
        write_atomically(file, "new")
    assert list(tmp_path.iterdir()) == [file]
    assert file.read_text() == "old"


def test_an_input_is_not_overwritten_under_any_name(tmp_path):
    paper, link = tmp_path / "paper.tex", tmp_path / "link.tex"
    paper.write_text("mine")
    link.symlink_to(paper)
    with pytest.raises(SymcalcError, match="an input of this command"):
        write_atomically(link, "new", inputs=[paper])
    assert paper.read_text() == "mine"


def test_a_link_and_the_mode_of_its_file_are_kept(tmp_path):
    file, link = tmp_path / "a.py", tmp_path / "link.py"
    file.write_text("old")
    file.chmod(0o640)
    link.symlink_to(file)
    write_atomically(link, b"new")
    assert link.is_symlink()
    assert (file.read_text(), file.stat().st_mode & 0o777) == ("new", 0o640)


def test_a_folder_and_a_path_through_a_file_are_refused(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(SymcalcError, match="it is a folder"):
        write_atomically(tmp_path, "new")
    with pytest.raises(SymcalcError, match="cannot write"):
        write_atomically(tmp_path / "file" / "a.py", "new")
