"""Run whole studies of simulated data, and count how often a wrong result has the verdict `use`."""

import sys
import tempfile
import zlib
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd

from agebook import published
from agebook.study import run_study

#: Simulated stocks: a von Bertalanffy curve in mm, the CV of length at age, and total mortality.
HISTORIES = {
    "short-lived": {"linf": 350, "k": 0.6, "t0": -0.3, "cv": 0.10, "z": 0.8},
    "medium": {"linf": 890, "k": 0.23, "t0": -0.41, "cv": 0.11, "z": 0.35},
    "long-lived": {"linf": 620, "k": 0.09, "t0": -1.5, "cv": 0.09, "z": 0.12},
}


class Outcome(NamedTuple):
    """One draw: its relative error, whether that is too large, and what the study said."""

    error: float
    wrong: bool
    covered: float  # whether, or what share of, the 95% limits held the truth
    verdict: str


class Scenario(NamedTuple):
    """`kind` is "clean", "fault" (it leaves a trace), "remedied" or "no trace"."""

    result: str
    name: str
    kind: str
    draw: Callable[[dict, np.random.Generator], Outcome]


def study(settings, only, **files):
    """Run a study of these frames, each saved as NAME.csv, with these lines of study.yml."""
    with tempfile.TemporaryDirectory() as folder:
        for name, frame in files.items():
            frame.to_csv(Path(folder, f"{name}.csv"), index=False)
        Path(folder, "study.yml").write_text(f"species: Simulated\n{settings}", encoding="utf-8")
        return run_study(folder, only=only, brief=True)


def score(scenario, history, draws, histories=HISTORIES):
    """Bias, coverage and verdicts of one scenario for one stock, in percent."""
    seed = zlib.crc32(f"{scenario.name} {history}".encode())
    runs = pd.DataFrame(
        scenario.draw(histories[history], np.random.default_rng([seed, i])) for i in range(draws)
    )
    use, given = runs["verdict"] == "use", runs[runs["verdict"] != "do_not_use"]
    shares = {
        "bias": given["error"].mean(),
        "coverage": given["covered"].mean(),
        "wrong": runs["wrong"].mean(),
        "use": use.mean(),
        "do_not_use": 1 - len(given) / draws,
        "wrong_and_use": (runs["wrong"] & use).mean(),
    }
    labels = {"result": scenario.result, "scenario": scenario.name, "kind": scenario.kind}
    percents = {name: round(100 * float(share), 1) for name, share in shares.items()}
    return labels | {"history": history, "draws": draws} | percents


def main(name, scenarios, histories=HISTORIES):
    """Write data/benchmarks/trust_NAME.csv. Given DRAWS and words of some scenarios, only print."""
    draws, words = int(sys.argv[1]) if sys.argv[1:] else 100, sys.argv[2:] or [""]
    rows = []
    for scenario in (s for s in scenarios if any(word in s.name for word in words)):
        for history in histories:
            rows.append(score(scenario, history, draws, histories))
            print(*(f"{key}={value}" for key, value in list(rows[-1].items())[1:]), flush=True)
    if not sys.argv[1:]:
        path = published.ROOT / "data" / "benchmarks" / f"trust_{name}.csv"
        path.parent.mkdir(exist_ok=True)
        pd.DataFrame(rows).to_csv(path, index=False, lineterminator="\n")
