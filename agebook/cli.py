"""The `agebook` command. Each subcommand imports what it needs, so that the others start fast."""

import argparse
import atexit
import errno
import gc
import io
import logging
import os
import re
import shutil
import signal
import sys
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from importlib.metadata import version
from pathlib import Path
from typing import TYPE_CHECKING, Any, TextIO

from support.errors import AgebookWarning, InputError
from support.replicates import PROGRESS

if TYPE_CHECKING:
    from agebook.study import Results

#: How symbols are spelt for a stream that lacks some of them, as a file does on Windows.
_IN_ASCII = str.maketrans(
    {"−": "-", "–": "-", "—": "-", "±": "+/-", "×": "x", "≤": "<=", "≥": ">=", "≈": "~"}
    | {"∞": "inf", "₀": "0", "ₛ": "s", "⁻": "^-", "¹": "1", "²": "^2", "³": "^3", "ᵇ": "^b"}
    | {"δ": "delta", "Δ": "delta ", "ρ": "rho", "σ": "sigma", "χ": "chi", "Σ": "sum "}
    | {"…": "...", "’": "'", "†": "*"}
)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="agebook", description="Age, growth and catch methods for stock assessment."
    )
    parser.add_argument("--version", action="version", version=f"agebook {version('agebook')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    study: dict[str, Any] = {"type": Path, "metavar": "STUDY", "help": "a study.yml, or its folder"}

    def command(run: Callable[[argparse.Namespace], int]) -> argparse.ArgumentParser:
        """A subcommand, which takes its name and its help from the function that runs it."""
        sub = commands.add_parser(
            run.__name__.lstrip("_"), help=run.__doc__, description=run.__doc__
        )
        sub.set_defaults(run=run)
        return sub

    def out(sub: argparse.ArgumentParser, default: str) -> None:
        sub.add_argument(
            "--out", type=Path, metavar="DIR", help=f"where to write (default: {default})"
        )

    new = command(_new)
    new.add_argument("folder", type=Path, metavar="DIR", help="the folder for study.yml")
    new.add_argument("--ages", type=Path, required=True, metavar="FILE", help="the aged fish")
    new.add_argument("--sheet", metavar="NAME", help="the workbook's sheet")
    command(_check).add_argument("study", **study)
    tables = command(_tables)
    tables.add_argument("study", **study)
    out(tables, "tables, beside the study")
    build = command(_build)
    build.add_argument("study", nargs="?", **study)
    build.add_argument(
        "--format", choices=["html", "docx", "pdf"], default="html", help="default: html"
    )
    out(build, "report, beside the study; for the book, _build/FORMAT")
    command(_fork).add_argument("study", **study)
    export = command(_export)
    export.add_argument("study", **study)
    export.add_argument(
        "--to", choices=["ss3", "bam"], required=True, help="Stock Synthesis, or the Beaufort model"
    )
    export.add_argument("--force", action="store_true", help="export results marked do not use")
    out(export, "ss3 or bam, beside the study")
    out(command(_reproduce), "_build/reproduction")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0 for success, 2 for bad input, and 1 for a failed check."""
    args = _parser().parse_args(argv)
    gc.set_threshold(50_000)  # a run makes little garbage, and searching for it costs a tenth
    atexit.register(gc.freeze)  # or Python ends by searching all the libraries for garbage
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")  # a missing letter must not stop us
    try:
        with _stopping_cleanly(), _progress_bars(), _own_warnings_only():
            return args.run(args)
    except InputError as error:
        return _failed(2, str(error), error)
    except OSError as error:
        return _failed(2, _in_words(error), error)
    except KeyboardInterrupt as error:
        return _failed(130, "interrupted.", error)


@contextmanager
def _stopping_cleanly() -> Iterator[None]:
    """Being told to stop, or losing the terminal, unwinds like Ctrl-C and puts output back."""

    def stop(number: int, _: object) -> None:
        signal.signal(number, signal.SIG_IGN)  # a closing terminal sends its signal twice
        raise KeyboardInterrupt

    numbers = [number for number in signal.Signals if number.name in ("SIGTERM", "SIGHUP")]
    heeded = [n for n in numbers if signal.getsignal(n) != signal.SIG_IGN]  # nohup ignores one
    previous = {number: signal.signal(number, stop) for number in heeded}
    try:
        yield
    finally:
        for number, handler in previous.items():
            signal.signal(number, handler)


@contextmanager
def _progress_bars() -> Iterator[None]:
    """In a terminal, each bootstrap shows a bar."""

    def bar(batches: Iterable[Any], label: str, total: int) -> Iterable[Any]:
        from tqdm import tqdm

        return tqdm(batches, label, total, leave=False, unit="batch")

    token = PROGRESS.set(bar if sys.stderr and sys.stderr.isatty() else None)
    try:
        yield
    finally:
        PROGRESS.reset(token)


@contextmanager
def _own_warnings_only() -> Iterator[None]:
    """What a library warns of or logs is for programmers, who can ask for it with -W."""

    def show(message: Warning | str, *_: object, **__: object) -> None:
        if isinstance(message, AgebookWarning):
            _say(str(message), sys.stderr)

    silent = logging.NullHandler()  # with no handler at all, Python prints what is logged
    with warnings.catch_warnings():
        if not sys.warnoptions:
            warnings.showwarning = show
            logging.root.addHandler(silent)
        try:
            yield
        finally:
            logging.root.removeHandler(silent)


def _failed(status: int, text: str, error: BaseException) -> int:
    """Say what went wrong, and what became of the output."""
    _say(" ".join(["agebook:", text, *getattr(error, "__notes__", [])]), sys.stderr)
    return status


def _in_words(error: OSError) -> str:
    number = error.errno
    if isinstance(error, shutil.Error) and isinstance(error.args[0], list):
        error = OSError(error.args[0][0][-1])  # a failed copy keeps only the text of each error
        found = re.match(r"\[Errno (\d+)", str(error))
        number = int(found[1]) if found else None
    if number in (errno.ENOSPC, errno.EDQUOT):
        return (
            f"The disk is full ({os.strerror(number)}). "
            "Free some space for the output and for temporary files, or choose another --out."
        )
    if error.filename:
        return f"{error.filename}: {error.strerror}."
    return f"{error.strerror or error}."


def _say(text: str, stream: TextIO | None = None) -> None:
    """Print, without any control characters that came from a user's file."""
    stream = stream or sys.stdout
    try:
        text.encode(getattr(stream, "encoding", None) or "utf-8")
    except UnicodeError:
        text = text.translate(_IN_ASCII)
    try:
        print(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "", text), file=stream, flush=True)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EIO, errno.EINVAL):
            raise
        # The reader has gone, as `head` does. The files are still wanted.
        with open(os.devnull, "wb") as nowhere:
            os.dup2(nowhere.fileno(), stream.fileno())


def _progress(step: str) -> None:
    if sys.stderr.isatty():
        _say(f"{step} ...", sys.stderr)


def _beside(study: Path, name: str) -> Path:
    return (study if study.is_dir() else study.parent) / name


def _writing(out: Path, kind: str, part: str = "") -> AbstractContextManager[Path]:
    from agebook.files.folder import replacing

    return replacing(out, kind, part, lambda text: _say(text, sys.stderr))


def _run(study: Path, brief: bool = False) -> "Results":
    from agebook.study import run_study
    from agebook.study.describe import describe

    results = run_study(study, _progress, brief=brief)
    _say("\n".join(describe(results)))
    return results


def _new(args: argparse.Namespace) -> int:
    """Write a commented study.yml for a file of aged fish."""
    from agebook.study.new import write_study

    path, choices = write_study(args.folder, args.ages, args.sheet)
    _say(f"Wrote {path}. Open it and check each guess.")
    for choice in choices:
        what = "the" if choice.startswith("sheet,") else "the column for"
        _say(f"You must choose {what} {choice}")
    _say(f'Then run: agebook check "{path}"')
    return 0


def _check(args: argparse.Namespace) -> int:
    """Say what a study reads, what it sets aside and why. Writes nothing."""
    _run(args.study, brief=True)
    return 0


def _tables(args: argparse.Namespace) -> int:
    """Write a study's tables as CSV and as one workbook, with its row-level lists."""
    from agebook.files.write import write_tables

    out = args.out or _beside(args.study, "tables")
    with _writing(out, "tables") as folder:
        results = _run(args.study)
        write_tables(results.tables | results.row_lists, folder)
    _say(f"Wrote the tables to {out}")
    return 0


def _build(args: argparse.Namespace) -> int:
    """Build a study's report or working paper or, with no study, the whole book."""
    from agebook.fork import book_study
    from agebook.report.build import build, check_format
    from agebook.report.notebooks import BuildError
    from agebook.study import run_study

    check_format(args.format)
    usual = _beside(args.study, "report") if args.study else Path("_build", args.format)
    out = args.out or usual
    # A Word file or a PDF replaces only its own part of the folder, so the pages can stay.
    part = "" if args.format == "html" else args.format
    to_open = "index.html" if args.format == "html" else f"report.{args.format}"
    try:
        with _writing(out, "report", part) as folder:
            results = _run(args.study) if args.study else run_study(book_study(), _progress)
            _say("Building the pages ...", sys.stderr)
            build(results, folder, args.format, whole_book=not args.study)
    except BuildError as error:
        return _failed(1, str(error), error)
    _say(f"Open {out / to_open}")
    return 0


def _fork(args: argparse.Namespace) -> int:
    """Make this copy of the book report your study, with its title and front page."""
    from agebook.fork import POINTER, point_at

    species = point_at(args.study)
    _say(f"Wrote {POINTER}. The book now reports {species}. Build it with: agebook build")
    return 0


def _export(args: argparse.Namespace) -> int:
    """Write a study's results as inputs for an assessment model."""
    from agebook.export.models import export

    out = args.out or _beside(args.study, args.to)
    with _writing(out, "model inputs", args.to) as folder:
        told = export(_run(args.study), args.to, folder, args.force)
    _say("\n".join(["\nExport", *(f"  - {line}" for line in told), f"Wrote the inputs to {out}"]))
    return 0


def _reproduce(args: argparse.Namespace) -> int:
    """Recompute the papers' numbers, and write them beside the published ones."""
    from agebook.files.write import csv_text
    from agebook.reproduce import ledger

    out = args.out or Path("_build/reproduction")
    with _writing(out, "ledger") as folder:
        table = ledger.recompute()
        (folder / "reproduction.csv").write_bytes(csv_text(table).encode())
    _say(f"{ledger.counts(table).to_string()}\nWrote {out / 'reproduction.csv'}")
    failed = ledger.failures(table)
    if len(failed):
        _say(f"Outside their tolerance:\n{failed.drop(columns='note').to_string()}", sys.stderr)
        return 1
    return 0
