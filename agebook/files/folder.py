"""Replace an output folder's contents whole, touching only files that agebook wrote.

Output is written to `new`, in a work folder beside its target, so that the swap is only renames.
The earlier files go to `old` and the new ones take their place. Renaming `final` over the manifest
ends the swap. While `final` is in the work folder, `_clear` can undo every step before it.
"""

import errno
import hashlib
import json
import os
import re
import shutil
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import NamedTuple

from filelock import BaseFileLock, FileLock, SoftFileLock, Timeout

from agebook.kinds import Fault
from support.errors import InputError, listed

MANIFEST = ".agebook.json"
LOCK = ".agebook.lock"
#: Where a folder has no locks, as on some networks, this file stands for one while it exists.
CLAIM = ".agebook.claim"
_NO_LOCKS = (errno.ENOLCK, errno.ENOSYS, errno.ENOTSUP, errno.EOPNOTSUPP, errno.EINVAL)
WORK = ".agebook-underway"
_ANY_WORK = re.compile(r"\.agebook-\w{8}")  # the first release ended the name at random


class Manifest(NamedTuple):
    """What a folder holds."""

    kind: str
    files: dict[str, list[str]]  # the checksums of each
    parts: dict[str, str]  # of each file that is not in the main part, ""
    latest: str = ""  # the part that was written last

    def names(self, part: str) -> list[str]:
        return [name for name in self.files if self.parts.get(name, "") == part]


@contextmanager
def replacing(
    out: Path, kind: str, part: str = "", say: Callable[[str], object] = str
) -> Iterator[Path]:
    """An empty folder to write into. If the block succeeds, its files replace the last output.

    A manifest in `out` records the checksum of each file written. Any other file, or one edited
    since, is never overwritten or deleted. A folder holds one `kind` of output, which keeps the
    row-level lists of "tables" out of a "report". Each `part` of it is replaced on its own.
    An exception gains a note of whether the output changed.
    """
    root = out.resolve()
    with _locked(out):
        for left in filter(_is_work, list(root.iterdir())):
            if _clear(left):
                say(f"The last run in {out} was cut short. The output before it has been put back.")
        before, work = _manifest_in(out, kind), root / WORK
        try:
            try:
                (work / "new").mkdir(parents=True)
                yield work / "new"
                others = _swap(work, out, before, part)
            finally:
                _clear(work)
        except BaseException as error:
            if (work / "final").exists():
                error.add_note(f"{out} may be incomplete. The next run will repair it.")
            elif _manifest_in(out, kind) != before:
                error.add_note(f"The new output is complete, in {out}.")
            elif before.files:
                error.add_note("Earlier output is unchanged.")
            raise
    if others:
        say(f"{out} also holds files from an earlier run, not refreshed: {listed(others, 3)}.")


@contextmanager
def _locked(out: Path) -> Iterator[None]:
    """Make the folder, and hold it against other runs. If it stays empty, take it away again."""
    places = [out, *out.parents]
    if any(os.path.lexists(path) and not path.is_dir() for path in places):
        raise InputError(
            f"{out} cannot be a folder, because a file is in the way.", "Choose another --out."
        )
    made = [path for path in places if not os.path.lexists(path)]
    try:
        out.mkdir(parents=True, exist_ok=True)
        lock = _acquired(out)
    except Timeout as busy:
        stale = f" If none is, delete {out / CLAIM}." if busy.lock_file.endswith(CLAIM) else ""
        raise InputError(
            f"Another run of agebook is writing to {out}.",
            f"Wait for it to end, or choose another --out.{stale}",
            kind=Fault.FOLDER_BUSY,
        ) from None
    except OSError as error:
        raise InputError(
            f"{out} cannot be written ({error.strerror}).",
            "Choose another --out.",
            kind=Fault.FOLDER_UNWRITABLE,
        ) from None
    try:
        yield
    finally:
        with suppress(OSError):  # Windows refuses, and removes the file on release
            (out / LOCK).unlink()
        lock.release()
        _remove_empty(made)


def _acquired(out: Path) -> BaseFileLock:
    lock: BaseFileLock = FileLock(out / LOCK, timeout=0.2)
    try:
        lock.acquire()
    except OSError as error:
        if error.errno not in _NO_LOCKS:
            raise
        lock = SoftFileLock(out / CLAIM, timeout=0.2)
        lock.acquire()
    return lock


def _checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _names(folder: Path) -> list[str]:
    return sorted(p.relative_to(folder).as_posix() for p in folder.rglob("*") if p.is_file())


def _read(path: Path) -> Manifest | None:
    """A manifest, unless it is missing or damaged."""
    try:
        read = json.loads(path.read_bytes())
        files = {name: list(sums) for name, sums in read["files"].items()}
        return Manifest(read["kind"], files, dict(read.get("parts", {})), read.get("latest", ""))
    except (FileNotFoundError, ValueError, KeyError, TypeError, AttributeError):
        return None


def _manifest_in(out: Path, kind: str) -> Manifest:
    if not os.path.lexists(out / MANIFEST):
        return Manifest(kind, {}, {})
    manifest = _read(out / MANIFEST)
    if manifest is None:
        raise InputError(f"{out / MANIFEST} is damaged.", "Choose another --out.")
    if manifest.kind != kind:
        raise InputError(
            f"{out} holds agebook's {manifest.kind}.",
            f"Choose another --out for the {kind}. A folder holds one kind of output, "
            "so that row-level lists stay out of one that may be published.",
        )
    return manifest


def _direct(root: Path, name: str) -> bool:
    """Does this name lie inside the folder, through no link?"""
    return (root / name).resolve() == root / name and (root / name).is_relative_to(root)


def _unedited(root: Path, name: str, sums: list[str]) -> bool:
    return _direct(root, name) and (root / name).is_file() and _checksum(root / name) in sums


def _vacant(root: Path, name: str) -> bool:
    taken = os.path.lexists(root / name) or any(p.is_file() for p in (root / name).parents)
    return _direct(root, name) and not taken


def _move(name: str, source: Path, target: Path) -> None:
    (target / name).parent.mkdir(parents=True, exist_ok=True)
    os.replace(source / name, target / name)


def _remove_empty(folders: Iterable[Path]) -> None:
    for folder in folders:
        with suppress(OSError):
            folder.rmdir()


def _swap(work: Path, out: Path, earlier: Manifest, part: str) -> list[str]:
    """Put the new files in place. Returns the outermost files of other parts, which stay."""
    root, new = work.parent, work / "new"
    files = {name: [_checksum(new / name)] for name in _names(new)}
    ours = {name: sums for name, sums in earlier.files.items() if _unedited(root, name, sums)}
    if blocked := [name for name in files if name not in ours and not _vacant(root, name)]:
        raise InputError(
            f"{out} has files that agebook did not write, or that were edited since: "
            f"{listed(blocked)}.",
            "Move them, or choose another --out.",
        )
    replaced = {*files, *earlier.names(part)}
    kept = {name: sums for name, sums in ours.items() if name not in replaced}
    parts = {name: earlier.parts.get(name, "") for name in kept} | dict.fromkeys(files, part)
    named_parts = {name: own for name, own in parts.items() if own}
    final = Manifest(kind=earlier.kind, files=kept | files, parts=named_parts, latest=part)
    (work / "final").write_text(json.dumps(final._asdict(), indent=0))
    for name in sorted(ours.keys() - kept):
        _move(name, root, work / "old")
    for name in files:
        _move(name, new, root)
    os.replace(work / "final", root / MANIFEST)
    return sorted(name for name in kept if "/" not in name)


def _is_work(path: Path) -> bool:
    if not _ANY_WORK.fullmatch(path.name) or path.is_symlink() or not path.is_dir():
        return False
    return set(os.listdir(path)) <= {"new", "old", "either", "final"}


def _clear(work: Path) -> bool:
    """Remove a work folder, and say if its swap had to be undone. It may be cut short, too."""
    root, new, old = work.parent, work / "new", work / "old"
    taken, final = _names(old), _read(work / "final")
    placed = [name for name in final.names(final.latest) if _direct(root, name)] if final else []
    if final:
        for name in placed:
            if not (new / name).exists() and _unedited(root, name, final.files[name]):
                _move(name, root, new)
        for name in taken:
            if _vacant(root, name):
                _move(name, old, root)
    _remove_empty(root / folder for name in taken + placed for folder in Path(name).parents[:-1])
    (work / "final").unlink(missing_ok=True)
    if work.exists():
        shutil.rmtree(work)
    return final is not None
