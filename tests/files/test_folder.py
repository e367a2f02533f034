import hashlib
import json
import os
import shutil
import stat
from itertools import count

import pytest

from agebook.files.folder import MANIFEST, WORK, replacing
from support import InputError


def write(out, kind="tables", part="", **files):
    with replacing(out, kind, part) as folder:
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


def test_each_part_is_replaced_on_its_own(tmp_path):
    write(tmp_path, page="1", stale="1")
    said = []
    for text in "12":
        with replacing(tmp_path, "tables", "pdf") as folder:
            (folder / f"{text}.pdf").write_text(text)
    with replacing(tmp_path, "tables", say=said.append) as folder:
        (folder / "page").write_text("3")
    assert {path.name for path in tmp_path.iterdir()} == {MANIFEST, "page", "2.pdf"}
    assert len(said) == 1 and "2.pdf" in said[0]


def test_a_second_run_is_refused_while_the_first_writes(tmp_path):
    with replacing(tmp_path, "tables") as folder:
        (folder / "a").write_text("1")
        with pytest.raises(InputError) as caught:
            write(tmp_path, b="2")
    assert caught.value.notice.kind == "folder_busy"
    assert {path.name for path in tmp_path.iterdir()} == {MANIFEST, "a"}


def test_output_is_staged_in_an_ordinary_folder(tmp_path):
    (tmp_path / "ordinary").mkdir()
    with replacing(tmp_path / "out", "tables") as folder:
        folders = [tmp_path / "ordinary", folder, folder.parent]
        assert len({stat.S_IMODE(path.stat().st_mode) for path in folders}) == 1


def everything(out):
    return {p.relative_to(out).as_posix(): p.is_file() and p.read_text() for p in out.rglob("*")}


def earlier(out):
    write(out, part="pdf", other="1")
    write(out, same="1", changed="1", stale="1")
    (out / "mine").write_text("keep")


def later(out):
    with replacing(out, "tables") as folder:
        for name, text in {"sub/same": "1", "sub/changed": "2", "more/added": "2"}.items():
            (folder / name).parent.mkdir(exist_ok=True)
            (folder / name).write_text(text)


def mend(out):
    """The start of a run that writes nothing."""
    with pytest.raises(ZeroDivisionError), replacing(out, "tables"):
        raise ZeroDivisionError


@pytest.fixture
def stepped(monkeypatch):
    """Run an action, and call a hook just before and just after each change it makes on disk."""

    def run(action, hook):
        busy = []

        def pause():
            if not busy:
                busy.append(True)
                hook()
                busy.clear()

        def hooked(call):
            return lambda *args, **named: (pause(), call(*args, **named), pause())[1]

        with monkeypatch.context() as patch:
            for name in ("replace", "mkdir", "rmdir", "unlink"):
                patch.setattr(os, name, hooked(getattr(os, name)))
            action()

    return run


def test_the_next_run_mends_a_kill_at_any_step_even_of_the_mending(tmp_path, stepped):
    seen = []

    def kills(action, out):
        """Copies of the folder in each state that it passes through: what a kill would leave."""
        copies = []

        def copy():
            if (state := everything(out)) not in seen:
                seen.append(state)
                copies.append(shutil.copytree(out, tmp_path / str(len(seen))))

        stepped(lambda: action(out), copy)
        return copies

    earlier(out := tmp_path / "out")
    old, killed = everything(out), kills(later, out)
    new, outcomes = everything(out), []
    for folder in killed:
        ended = (folder / MANIFEST).read_text() == new[MANIFEST]
        for again in [folder, *kills(mend, folder)]:
            mend(again)
            assert everything(again) == (new if ended else old)
        later(folder)
        assert everything(folder) == new
        outcomes.append(ended)
    assert outcomes.count(False) > 10 and outcomes.count(True) > 3


def test_an_interruption_at_any_step_says_truly_what_became_of_the_output(tmp_path, stepped):
    earlier(tmp_path / "new")
    old = everything(shutil.copytree(tmp_path / "new", tmp_path / "old"))
    later(tmp_path / "new")
    new, said = everything(tmp_path / "new"), set()
    for step in count():
        out, calls = shutil.copytree(tmp_path / "old", tmp_path / str(step)), count()

        def interrupt(calls=calls, step=step):
            if next(calls) == step:
                raise KeyboardInterrupt

        try:
            stepped(lambda out=out: later(out), interrupt)
            break
        except KeyboardInterrupt as error:
            note = "".join(getattr(error, "__notes__", []))
        shown = {name: text for name, text in everything(out).items() if name in old | new}
        allowed = {"": [old, new], "Earlier": [old], "The": [new]}[note.split(" ")[0]]
        assert shown in allowed
        said.add(note.split(" ")[0])
    assert said == {"", "Earlier", "The"}


@pytest.mark.parametrize("done", range(8))
def test_a_folder_that_the_first_release_left_at_any_move_is_mended(tmp_path, done):
    def manifest(**files):
        sums = {
            f"sub/{name}": [hashlib.sha256(text.encode()).hexdigest() for text in texts]
            for name, texts in files.items()
        }
        return json.dumps({"kind": "tables", "files": sums})

    work = ".agebook-k3_x9q0z"
    files = {MANIFEST: manifest(a="1", b="1"), "sub/a": "1", "sub/b": "1"}
    files |= {f"{work}/new/sub/a": "2", f"{work}/new/sub/c": "2", ".agebook-my_notes/x": "keep"}
    files[f"{work}/either"] = manifest(a="12", b="1", c="2")
    files[f"{work}/final"] = manifest(a="2", c="2")
    moves = [(MANIFEST, f"{work}/old/{MANIFEST}"), (f"{work}/either", MANIFEST)]
    moves += [(f"sub/{name}", f"{work}/old/sub/{name}") for name in "ab"]
    moves += [(f"{work}/new/sub/{name}", f"sub/{name}") for name in "ac"]
    for source, target in [*moves, (f"{work}/final", MANIFEST)][:done]:
        files[target] = files.pop(source)
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    mend(tmp_path)
    whole = {"a": "2", "c": "2"} if done == 7 else {"a": "1", "b": "1"}
    assert contents(tmp_path / "sub") == whole
    write(tmp_path, a="3")
    assert set(contents(tmp_path)) == {MANIFEST, "sub/a", ".agebook-my_notes/x"}


def test_a_file_edited_after_a_kill_is_kept(tmp_path, stepped):
    def kill():
        if (out / "more/added").exists() and (out / WORK / "final").exists():
            shutil.copytree(out, tmp_path / "killed", dirs_exist_ok=True)

    earlier(out := tmp_path / "out")
    stepped(lambda: later(out), kill)
    (tmp_path / "killed/sub/changed").write_text("mine")
    mend(tmp_path / "killed")
    assert (tmp_path / "killed/sub/changed").read_text() == "mine"


def test_a_folder_that_cannot_be_made_is_named(tmp_path, monkeypatch):
    def refuse(*_, **__):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(type(tmp_path), "mkdir", refuse)
    with pytest.raises(InputError) as caught, replacing(tmp_path / "out", "tables"):
        pass
    assert caught.value.notice.kind == "folder_unwritable"
