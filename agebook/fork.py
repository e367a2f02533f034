"""Which study the book reports, and how a fork points it at another."""

import os
from pathlib import Path

import yaml

from agebook.kinds import Fault
from agebook.published import ROOT
from agebook.study.load import load_study
from support.errors import InputError

#: At the top of a fork, this names its study.
POINTER = "fork.yml"


def book_study(root: Path = ROOT) -> Path:
    """The study that `fork.yml` names, or else the one in data/example."""
    pointer = root / POINTER
    if not pointer.exists():
        return root / "data" / "example" / "study.yml"
    try:
        return root / yaml.safe_load(pointer.read_bytes())["study"]
    except (yaml.YAMLError, KeyError, TypeError):
        raise InputError(
            f"{pointer} does not name a study.", "Write it again with: agebook fork STUDY"
        ) from None


def point_at(study: Path, root: Path = ROOT) -> str:
    """Make the book report this study, whose species is returned. No other file is touched."""
    if not (root / "pyproject.toml").exists():
        raise InputError(
            "This agebook is an installed copy, and not a fork that you can edit.",
            "Clone the repository and run this there, or build a report with: agebook build STUDY",
            kind=Fault.NOT_A_FORK,
        )
    path = (study / "study.yml" if study.is_dir() else study).resolve()
    species = load_study(path)[0].species
    try:
        written = Path(os.path.relpath(path, root.resolve()))
    except ValueError:  # on another drive
        written = path
    setting = yaml.safe_dump({"study": written.as_posix()}, allow_unicode=True)
    note = "# The study that this book reports. Delete this file to go back to data/example.\n"
    (root / POINTER).write_text(note + setting, encoding="utf-8")
    return species
