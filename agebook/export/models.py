"""Write one model's files."""

from pathlib import Path

from agebook.export.bam import write_bam
from agebook.export.blocks import Blocks
from agebook.export.samples import Samples
from agebook.export.scales import Scales
from agebook.export.ss3_control import write_control
from agebook.export.ss3_data import write_catch, write_fish, write_timing
from agebook.files.write import csv_text
from agebook.study import Results
from agebook.study.topic import in_study_terms
from support.errors import InputError


def export(results: Results, model: str, folder: Path, force: bool = False) -> list[str]:
    """Write the inputs for "ss3" or "bam". Returns what was assumed, and what was left out.

    A result whose verdict is do_not_use is left out, unless `force` is true.
    """
    out = Blocks(results, force)
    try:
        {"ss3": _ss3, "bam": _bam}[model](out)
    except InputError as error:
        raise in_study_terms(error) from None
    out.other_doubts()
    for name, lines in out.files.items():
        (folder / name).write_bytes("".join(f"{line}\n" for line in lines).encode())
    for name, table in out.tables.items():
        (folder / f"{name}.csv").write_bytes(csv_text(table).encode())
    return out.told


def _scales(out: Blocks) -> Scales | None:
    """The model's ages and bins, if the study has fish, and what was assumed of the model."""
    settings = out.results.study.export
    if not out.results.fish:
        out.tell(f"Left out: biology and compositions. {out.results.skipped['growth']}")
        return None
    if not settings.fleets:
        out.tell("The study names no export.fleets, so all fish are exported as fleet 1.")
    return Scales.of(out)


def _ss3(out: Blocks) -> None:
    out.start("control.txt", "Biology for the control file of Stock Synthesis 3.30")
    if scales := _scales(out):
        write_control(out, scales)
    out.start("data.txt", "Data for the data file of Stock Synthesis 3.30")
    samples = Samples.of(out, scales, out.results.study.export.sexes) if scales else None
    timed = write_timing(out, samples) if samples else []
    if scales:
        out.block("Dimensions")
        sexes = out.results.study.export.sexes
        if not sexes:
            out.tell("The study names no export.sexes, so the model has one sex.")
        out.row(2 if sexes else 1, "Nsexes")
        out.row(scales.oldest, "Nages: the oldest age, a plus group")
        out.yours("Nareas, Nfleets, and a line for each fleet")
    write_catch(out)
    if scales:
        out.yours("indices, discards and mean body weights")
        write_fish(out, scales, samples, timed)


def _bam(out: Blocks) -> None:
    out.start("bam.txt", "Inputs for the Beaufort Assessment Model")
    if scales := _scales(out):
        out.tell("The model has one sex, so the sexes are pooled, but for an ogive fitted by sex.")
        write_bam(out, scales)
