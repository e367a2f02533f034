"""Run a study on each real collection, and list every caution that it is given.

Usage: python -m benchmarks.trust.real [FOLDER]

Each study states only what its source says of the file. The judgements of the cautions, in
data/benchmarks/trust_real_judged.csv, are model-labelled.
"""

import os
import sys
import tempfile
from pathlib import Path

import pandas as pd

from agebook import published, run_study
from agebook.study.verdicts import once_each

CM = "length_unit: cm\n"
#: By name: the file, more keys under ages, and more lines.
FISH = {
    "Black sea bass": (
        "black_sea_bass",
        "columns: {length: TL, trip: collection, weight: WholeWt}",
        "weight.unit: g",
    ),
    "Black sea bass, maturity": (
        "black_sea_bass_maturity",
        "columns: {length: TL, trip: collection, maturity: Mat}",
        "maturity: {where: {sex: F}, ignore: Transitional, "
        "mature: [Spawning Capable, Spawning, Regressing, Regenerating]}",
    ),
    "Lane snapper": (
        "lane_snapper",
        "columns: {age: final_age, length: fork_length_mm, trip: sampling_unit_id, "
        "weight: whole_weight_g}",
        "weight.unit: g\nsize_limits: {min: 8 in, where: {fishery: [REC, CM]}, "
        "convert: {column: natural_tl_mm}}",
    ),
    "Hauraki snapper, landings": ("hauraki_snapper", "columns: {length: len}, plus_group: 16", CM),
    "Hauraki snapper, trawl": (
        "hauraki_trawl_snapper",
        "columns: {length: len}, plus_group: 20",
        f"{CM}reweight.by: survey",
    ),
    "Croaker": ("croaker", "columns: {length: tl}", ""),
    "Spotted sucker": ("spotted_sucker", "columns: {length: tl}", ""),
    "Bonito": ("bonito", "columns: {length: fl}", CM),
    "Red drum": ("red_drum", "columns: {length: fl}", ""),
    "Mosquitofish": ("mosquitofish_site2", "columns: {age: age2, length: sl}", ""),
}
READS = {
    "Red porgy, reads": ("red_porgy_reads", "reader1, reader2, reader3, reader4"),
    "Striped bass, reads": ("striped_bass_reads", "reader1, reader2"),
    "Alewife, reads": ("alewife_reads", "otoliths, scales"),
}


def studies(folder):
    """Each name, with its study.yml and the topics to run."""
    for name, (file, keys, more) in FISH.items():
        only = ["maturity"] if name.endswith("maturity") else None  # its other results are above
        yield name, f"ages: {{file: '{folder / file}.csv', {keys}}}\n{more}", only
    for name, (file, readers) in READS.items():
        reads = f"ageing_error: {{file: '{folder / file}.csv', reads: [{readers}]}}"
        yield name, f"ages: '{published.EXAMPLE_STUDY.parent}/simulated_fish.csv'\n{reads}", None
    census = published.ROOT / "data/published/scott2004_table1a_coastal_population.csv"
    hindcast = f"""hindcast:
  catch: {{file: '{folder}/red_snapper_landings.csv', columns: {{catch: landings_lb_ww}}}}
  population: '{census}'
  rename: {{FLW: FL}}
  pool: {{MS/AL: [MS, AL]}}
  fit_years: {{to: 2000}}
  years: {{from: 1950}}
  catch_unit: lb"""
    yield "Red snapper, landings", hindcast, None


def run(folder):
    """A row for each verdict, and a row for each doubt."""
    verdicts, doubts = [], []
    for name, settings, only in studies(folder):
        only = ["ageing_error"] if name in READS else only
        with tempfile.TemporaryDirectory() as scratch:
            Path(scratch, "study.yml").write_text(f"species: {name}\n{settings}\n", "utf-8")
            results = run_study(scratch, only=only, brief=True)
        own = {topic: results.doubts[topic] for topic in only or results.topics}
        verdicts += [(name, topic, results.verdict(topic)) for topic in own]
        for doubt in once_each(own):
            doubts.append((name, doubt.facts["id"], doubt.weight, doubt.effect, doubt.text))
    return (
        pd.DataFrame(verdicts, columns=["data", "result", "verdict"]),
        pd.DataFrame(doubts, columns=["data", "id", "verdict", "effect", "reason"]).round(3),
    )


if __name__ == "__main__":
    usual = os.environ.get("AGEBOOK_REAL", published.ROOT.parent / "shared" / "real")
    folder = Path(sys.argv[1] if sys.argv[1:] else usual).resolve()
    if not folder.is_dir():
        print(f"Skipped: the real files are not in {folder}.")
        sys.exit()
    tables = run(folder)
    for name, table in zip(["verdicts", "doubts"], tables, strict=True):
        path = published.ROOT / "data" / "benchmarks" / f"trust_real_{name}.csv"
        table.to_csv(path, index=False, lineterminator="\n")
