"""Draw whole studies at random, and count how often a wrong result has the verdict `use`.

    python -m benchmarks.trust.random_studies --set tuned --draws 30 --seed 1

A draw is a simulated stock, a sampling design, a file with random headers, and either no fault
(the set `clean`) or one of random size (`tuned` and `held_out`). `--draws` is for each fault.

| Result | Wrong if |
|---|---|
| growth | mid-year mean length is over 5% out, at an age with 25 aged fish |
| weight | mean weight is over 10% out, at a sampled length (the 1st to 99th percentile) |
| weight_at_age | mid-year mean weight is over 15% out, at an age with 25 aged fish |
| maturity | the proportion mature is over 0.1 out, at a sampled length |
| key | the share of an age is over 0.05 out |
| mortality | Z is over 15% out |
| natural_mortality | constant M is over 30% from 5.4 / the true longevity |

The truth is the population's, in whole weight, but for the age composition, which is that of the
catch over the sampled years. Each fault's docstring says which population: the two areas in equal
parts, the most recent years, the females, and so on. `bias` is the mean of each draw's largest
error, with its sign, and `typical_error` is the median of its size. Shares are in percent.

To look at one draw:

    from benchmarks.trust.random_studies import draw
    one = draw("gutted_fleet", seed=1, number=7)
    one.scores, one.case, one.holds, one.results.tables["verdicts"]
    one.save("some/folder")  # for python -m agebook check
"""

import argparse
import zlib
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pandas as pd

from agebook import published
from agebook.study.run import Results
from benchmarks.trust import held_out, tuned
from benchmarks.trust.harness import study
from benchmarks.trust.random_files import fish_file, study_file
from benchmarks.trust.random_scores import TOLERANCES, Truth, score, truth_of
from benchmarks.trust.random_stock import Case, sample, year_classes

#: For each set, its faults and the results that each bears on.
SETS = {
    "clean": {tuned.clean: list(TOLERANCES)},
    "tuned": tuned.FAULTS,
    "held_out": held_out.FAULTS,
}
FAULTS = {fault.__name__: fault for faults in SETS.values() for fault in faults}


@dataclass(frozen=True)
class Draw:
    """One study. `holds` says what is in each column that has a random header."""

    case: Case
    file: pd.DataFrame
    holds: dict[str, str]
    truth: Truth
    results: Results
    scores: pd.DataFrame

    def save(self, folder):
        """Write the study's two files."""
        Path(folder).mkdir(parents=True, exist_ok=True)
        self.file.to_csv(Path(folder, "fish.csv"), index=False)
        settings = f"species: Simulated\n{study_file(self.case)}"
        Path(folder, "study.yml").write_text(settings, encoding="utf-8")


def draw(fault="clean", seed=0, number=0):
    """The draw of this number, as the command line makes it."""
    rng = np.random.default_rng([seed, zlib.crc32(fault.encode()), number])
    return run_case(FAULTS[fault](rng), rng)


def run_case(case, rng):
    """Sample a case, run its study, and score it."""
    recruits = year_classes(case.stock, case.design, rng)
    fish = sample(case, recruits, rng)
    file, holds = fish_file(fish, case, rng)
    truth = truth_of(case, fish, recruits, rng)
    results = study(study_file(case), None, fish=file)
    return Draw(case, file, holds, truth, results, score(results, truth))


def summary(scores):
    """Of the scores of one result in many draws, which are indexed by their numbers."""
    use = scores["verdict"] == "use"
    missed = scores["wrong"] & use
    shares = {
        "bias": scores["error"].mean(),
        "typical_error": scores["error"].abs().median(),
        "wrong": scores["wrong"].mean(),
        "use": use.mean(),
        "wrong_and_use": missed.mean(),
    }
    kinds = Counter(kind for doubts in scores["doubts"] for kind in doubts)
    commonest = [f"{kind} {count / len(scores):.0%}" for kind, count in kinds.most_common(4)]
    percents = {name: round(100 * float(share), 1) for name, share in shares.items()}
    first_misses = " ".join(str(number) for number in scores.index[missed][:4])
    return percents | {"doubts": ", ".join(commonest), "first_misses": first_misses}


def run_set(faults, draws, seed):
    """A row for each fault and each result that it bears on."""
    rows = []
    for fault, bears_on in faults.items():
        name = fault.__name__
        scores = pd.concat({number: draw(name, seed, number).scores for number in range(draws)})
        for result in bears_on:
            labels = {"fault": name, "result": result, "seed": seed, "draws": draws}
            rows.append(labels | summary(scores.xs(result, level="result")))
    return pd.DataFrame(rows)


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--set", choices=SETS, required=True)
    parser.add_argument("--draws", type=int, default=30, help="for each fault")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--fault", help="run only this fault of the set")
    parser.add_argument("--save", action="store_true", help="to data/benchmarks")
    options = parser.parse_args(arguments)

    faults = SETS[options.set]
    if options.draws < 1:
        parser.error("--draws must be at least 1")
    if options.fault:
        if options.save:
            parser.error("--save writes a whole set, so leave out --fault")
        chosen = FAULTS.get(options.fault)
        if chosen not in faults:
            parser.error(f"--fault must be one of {', '.join(f.__name__ for f in faults)}")
        faults = {chosen: faults[chosen]}

    table = run_set(faults, options.draws, options.seed)
    print(table.drop(columns=["seed", "draws"]).to_string(index=False))
    means = table[["wrong", "use", "wrong_and_use"]].mean()
    print("Mean of the rows:", ", ".join(f"{name} {mean:.1f}%" for name, mean in means.items()))
    if options.save:
        path = published.ROOT / "data" / "benchmarks" / f"trust_random_{options.set}.csv"
        table.to_csv(path, index=False, lineterminator="\n")


if __name__ == "__main__":
    main()
