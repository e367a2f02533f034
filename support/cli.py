"""The `agebook` command."""

import argparse
import io
import re
import signal
import sys
from collections.abc import Callable, Sequence
from importlib.metadata import version
from pathlib import Path
from typing import Any, TextIO

from support import published
from support.errors import InputError
from support.files.folder import replacing
from support.files.write import csv_text, write_tables
from support.report.build import build_html
from support.report.notebooks import BuildError
from support.reproduce import ledger
from support.study import Results, run_study
from support.study.describe import describe
from support.study.new import write_study


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        prog="agebook", description="Age, growth and catch methods for stock assessment."
    )
    parser.add_argument("--version", action="version", version=f"agebook {version('agebook')}")
    commands = parser.add_subparsers(required=True, metavar="COMMAND")
    study: dict[str, Any] = {"type": Path, "metavar": "STUDY", "help": "a study.yml, or its folder"}

    def command(run: Callable[[argparse.Namespace], int]) -> argparse.ArgumentParser:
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
    out(build, "report, beside the study; for the book, _build/html")
    out(command(_reproduce), "_build/reproduction")
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Run a command. The status is 0 for success, 2 for bad input, and 1 for a failed check."""
    args = _parser().parse_args(argv)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")  # a console that lacks a letter must not stop us
    # Being told to stop unwinds like Ctrl-C, so that earlier output is put back.
    previous = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        return args.run(args)
    except (InputError, OSError) as error:
        _say(f"agebook: {error}", sys.stderr)
        return 2
    except BuildError as error:
        _say(f"agebook: {error}", sys.stderr)
        return 1
    except KeyboardInterrupt:
        _say("agebook: interrupted. Earlier output is unchanged.", sys.stderr)
        return 130
    finally:
        signal.signal(signal.SIGTERM, previous)


def _say(text: str, stream: TextIO | None = None) -> None:
    """Print, without any control characters that came from a user's file."""
    print(re.sub(r"[\x00-\x09\x0b-\x1f\x7f-\x9f]", "", text), file=stream, flush=True)


def _progress(step: str) -> None:
    if sys.stderr.isatty():
        _say(f"{step} ...", sys.stderr)


def _beside(study: Path, name: str) -> Path:
    return (study if study.is_dir() else study.parent) / name


def _run(study: Path) -> Results:
    results = run_study(study, _progress)
    _say("\n".join(describe(results)))
    return results


def _new(args: argparse.Namespace) -> int:
    """Write a commented study.yml for a file of aged fish."""
    path, choices = write_study(args.folder, args.ages, args.sheet)
    _say(f"Wrote {path}. Open it and check each guess.")
    for choice in choices:
        _say(f"You must choose the column for {choice}")
    _say(f'Then run: agebook check "{path}"')
    return 0


def _check(args: argparse.Namespace) -> int:
    """Say what a study reads, what it sets aside and why. Writes nothing."""
    _run(args.study)
    return 0


def _tables(args: argparse.Namespace) -> int:
    """Write a study's tables as CSV and as one workbook, with its row-level lists."""
    out = args.out or _beside(args.study, "tables")
    with replacing(out, "tables") as folder:
        results = _run(args.study)
        write_tables(results.tables | results.row_lists, folder)
    _say(f"Wrote the tables to {out}")
    return 0


def _build(args: argparse.Namespace) -> int:
    """Build a study's HTML report or, with no study, the whole book."""
    out = args.out or (_beside(args.study, "report") if args.study else Path("_build/html"))
    with replacing(out, "report") as folder:
        results = _run(args.study) if args.study else run_study(published.EXAMPLE_STUDY, _progress)
        _say("Building the pages ...", sys.stderr)
        build_html(results, folder, whole_book=not args.study)
    _say(f"Open {out / 'index.html'}")
    return 0


def _reproduce(args: argparse.Namespace) -> int:
    """Recompute the papers' numbers, and write them beside the published ones."""
    out = args.out or Path("_build/reproduction")
    with replacing(out, "ledger") as folder:
        table = ledger.recompute()
        (folder / "reproduction.csv").write_bytes(csv_text(table).encode())
    _say(f"{ledger.counts(table).to_string()}\nWrote {out / 'reproduction.csv'}")
    if len(failed := ledger.failures(table)):
        _say(f"Outside their tolerance:\n{failed.drop(columns='note').to_string()}", sys.stderr)
    return int(len(failed) > 0)
