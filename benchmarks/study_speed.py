"""Time the commands from start to exit, and `agebook check` beside an R script.

Usage: python benchmarks/study_speed.py [black_sea_bass.csv [baseline.R]]

The R script is given the CSV file's path. It and agebook take turns, and each figure is a median.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

AGEBOOK, PAIRS = [sys.executable, "-m", "support"], 5
BASS = """
species: Black sea bass
ages: {file: fish.csv, columns: {length: TL, trip: collection}}
key: {by: year}
design_effects: {by: year}
compare: {by: sex, where: {sex: [F, M]}}
"""


def run(*command):
    """The seconds that a command takes, and its peak memory in GB."""
    start = time.perf_counter()
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
    _, status, usage = os.wait4(subprocess.Popen(command, **quiet).pid, 0)
    if status:
        raise SystemExit(f"This failed: {command}")
    return time.perf_counter() - start, usage.ru_maxrss * 1024 / 1e9


def write_copies(bass, copies, path):
    """Each copy has trips of its own."""
    for i in range(copies):
        part = bass.assign(collection=bass["collection"] + f"_{i}")
        part.to_csv(path, index=False, header=not i, mode="a" if i else "w")


def on_real_fish(folder, path, baseline=None):
    bass, file = pd.read_csv(path), folder / "fish.csv"
    (folder / "study.yml").write_text(BASS)
    for copies in (1, 10, 100):
        write_copies(bass, copies, file)
        ours, theirs = [], []
        for _ in range(PAIRS if copies < 100 else 1):
            ours.append(run(*AGEBOOK, "check", folder))
            theirs += [run("Rscript", baseline, file)[0]] if baseline and copies < 100 else []
        seconds, memory = np.transpose(ours)
        line = (
            f"check, {copies * len(bass):,} fish: {np.median(seconds):.1f} s, {memory.max():.2f} GB"
        )
        if theirs:
            line += f"; R {np.median(theirs):.1f} s; ratio {np.median(seconds / theirs):.2f}"
        print(line, flush=True)
        for form in ("html", "docx", "pdf") if copies == 1 else ():
            out = folder / form
            seconds = run(*AGEBOOK, "build", folder, "--format", form, "--out", out)[0]
            size = sum(file.stat().st_size for file in out.rglob("*") if file.is_file())
            print(f"build, {form}: {seconds:.0f} s, {size / 1e6:.1f} MB", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        if sys.argv[1:]:
            on_real_fish(Path(scratch), *sys.argv[1:])
        print(f"The whole book: {run(*AGEBOOK, 'build', '--out', Path(scratch, 'book'))[0]:.0f} s")
