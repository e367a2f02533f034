import json
import os

import pytest

from support import InputError
from support.files.folder import MANIFEST, replacing


def write(out, kind="tables", **files):
    with replacing(out, kind) as folder:
        for name, content in files.items():
            (folder / "sub").mkdir(exist_ok=True)
            (folder / "sub" / name).write_text(content)


def contents(out):
    return {str(p.relative_to(out)): p.read_text() for p in out.rglob("*") if p.is_file()}


def test_only_our_own_files_are_replaced_or_removed(tmp_path):
    write(tmp_path, a="1", stale="1", edited="1")
    (tmp_path / "sub" / "mine").write_text("keep")
    (tmp_path / "sub" / "edited").write_text("keep")
    write(tmp_path, a="2")
    assert contents(tmp_path / "sub") == {"a": "2", "mine": "keep", "edited": "keep"}


@pytest.mark.parametrize("name", ["a", "b"], ids=["edited since", "never ours"])
def test_a_users_file_in_the_way_stops_the_run(tmp_path, name):
    write(tmp_path, a="1")
    (tmp_path / "sub" / name).write_text("mine")
    before = contents(tmp_path)
    with pytest.raises(InputError, match=f"sub/{name}"):
        write(tmp_path, a="2", b="2")
    assert contents(tmp_path) == before


@pytest.mark.parametrize("fails_at", range(6))
def test_an_interruption_at_any_move_leaves_the_old_output_whole(tmp_path, monkeypatch, fails_at):
    write(tmp_path, a="1", b="1")
    before, calls, move = contents(tmp_path), [], os.replace

    def interrupted(source, target):
        calls.append(source)
        if len(calls) == fails_at + 1:
            raise KeyboardInterrupt
        move(source, target)

    monkeypatch.setattr(os, "replace", interrupted)
    with pytest.raises(KeyboardInterrupt):
        write(tmp_path, a="2", c="2")
    assert contents(tmp_path) == before


def test_nothing_outside_the_folder_is_touched(tmp_path):
    out, elsewhere = tmp_path / "out", tmp_path / "elsewhere"
    write(elsewhere, a="1")
    write(out, b="1")
    manifest = json.loads((elsewhere / MANIFEST).read_text())
    manifest["files"] = {"../elsewhere/sub/a": manifest["files"]["sub/a"]}
    (out / MANIFEST).write_text(json.dumps(manifest))
    write(out, c="2")
    (tmp_path / "linked").mkdir()
    (tmp_path / "linked" / "sub").symlink_to(elsewhere / "sub")
    with pytest.raises(InputError):
        write(tmp_path / "linked", d="2")
    assert contents(elsewhere / "sub") == {"a": "1"}


def test_row_lists_and_a_report_never_share_a_folder(tmp_path):
    write(tmp_path, "report", a="1")
    with pytest.raises(InputError, match="published"):
        write(tmp_path, "tables", excluded="1")
