"""Replace an output folder's contents whole, touching only files that agebook wrote."""

import hashlib
import json
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

from support.errors import InputError, listed

MANIFEST = ".agebook.json"


@contextmanager
def replacing(out: Path, kind: str) -> Iterator[Path]:
    """An empty folder to write into. If the block succeeds, its files replace the last output.

    A manifest in `out` records the checksum of each file written. Any other file, or one edited
    since, is never overwritten or deleted. A folder holds one `kind` of output, which keeps the
    row-level lists of "tables" out of a "report".
    """
    if any(path.exists() and not path.is_dir() for path in [out, *out.parents]):
        raise InputError(
            f"{out} cannot be a folder, because a file is in the way.", "Choose another --out."
        )
    _read_manifest(out, kind)
    with tempfile.TemporaryDirectory(prefix="agebook-") as scratch:
        yield Path(scratch)
        _swap(Path(scratch), out, kind)


def _checksum(path: Path) -> str:
    return hashlib.sha256(path.read_bytes()).hexdigest()


def _read_manifest(out: Path, kind: str) -> dict[str, list[str]]:
    if not os.path.lexists(out / MANIFEST):
        return {}
    try:
        manifest = json.loads((out / MANIFEST).read_bytes())
        held, files = (
            manifest["kind"],
            {name: list(sums) for name, sums in manifest["files"].items()},
        )
    except (ValueError, KeyError, TypeError, AttributeError):
        raise InputError(f"{out / MANIFEST} is damaged.", "Choose another --out.") from None
    if held != kind:
        raise InputError(
            f"{out} holds agebook's {held}.",
            f"Choose another --out for the {kind}: "
            "row-level lists must stay out of a folder that may be published.",
        )
    return files


def _swap(new: Path, out: Path, kind: str) -> None:
    earlier, root = _read_manifest(out, kind), out.resolve()

    def direct(name: str) -> bool:
        """Does this name lie inside the folder, through no link?"""
        return (root / name).resolve() == root / name and (root / name).is_relative_to(root)

    ours = [
        n
        for n, sums in earlier.items()
        if direct(n) and (root / n).is_file() and _checksum(root / n) in sums
    ]
    files = {
        p.relative_to(new).as_posix(): [_checksum(p)] for p in sorted(new.rglob("*")) if p.is_file()
    }
    blocked = [
        name
        for name in sorted(files.keys() - set(ours))
        if os.path.lexists(root / name)
        or not direct(name)
        or any(p.is_file() for p in (root / name).parents)
    ]
    if blocked:
        raise InputError(
            f"{out} has files that agebook did not write, or that were edited since: "
            f"{listed(blocked)}. Nothing was changed.",
            "Move them, or choose another --out.",
        )

    root.mkdir(parents=True, exist_ok=True)
    # Copy beside the target first, so that the swap itself is only renames, which can be undone.
    with tempfile.TemporaryDirectory(prefix=".agebook-", dir=root) as beside:
        staged, old = Path(beside, "new"), Path(beside, "old")
        shutil.copytree(new, staged)
        # Until the swap ends, either version of a file counts as ours.
        either = {name: earlier.get(name, []) + files.get(name, []) for name in [*ours, *files]}
        for name, listing in (("either", either), ("final", files)):
            Path(beside, name).write_text(json.dumps({"kind": kind, "files": listing}, indent=0))
        moves = [(root / MANIFEST, old / MANIFEST)] if (root / MANIFEST).exists() else []
        moves += [(Path(beside, "either"), root / MANIFEST)]
        moves += [(root / name, old / name) for name in ours]
        moves += [(staged / name, root / name) for name in files]
        _move_all(moves)
        os.replace(Path(beside, "final"), root / MANIFEST)
    for name in set(ours) - set(files):
        for parent in list(Path(name).parents)[:-1]:
            with suppress(OSError):  # not empty
                (root / parent).rmdir()


def _move_all(moves: list[tuple[Path, Path]]) -> None:
    """Make every move, or on any failure or interruption, none."""
    begun = []
    try:
        for source, target in moves:
            target.parent.mkdir(parents=True, exist_ok=True)
            begun.append((source, target))
            os.replace(source, target)
    except BaseException:
        for source, target in reversed(begun):
            if not source.exists():
                os.replace(target, source)
        raise
