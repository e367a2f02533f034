"""How far each result of a simulated study lies from the truth."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from benchmarks.trust.random_stock import M_BY_LONGEVITY, Stock, sample

#: A result is wrong if its error is over this: a share of the truth, or for the two proportions
#: (maturity and key) a difference from it.
TOLERANCES = {
    "growth": 0.05,
    "weight": 0.10,
    "weight_at_age": 0.15,
    "maturity": 0.10,
    "key": 0.05,
    "mortality": 0.15,
    "natural_mortality": 0.30,
}
#: Results at age are judged where this many fish were aged.
ENOUGH_FISH = 25
#: The true age composition is that of this many fish, each from a trip of its own.
CENSUS = 30_000


@dataclass(frozen=True)
class Truth:
    """What a study should find, and the ages and lengths at which it is asked."""

    parts: tuple[Stock, ...]  # equal parts of the population
    shares: pd.Series  # of the catch, by age
    ages: np.ndarray
    lengths: np.ndarray

    def mean(self, of, *at):
        """A method of `Stock`, averaged over the parts."""
        return np.mean([of(part, *at) for part in self.parts], axis=0)


def truth_of(case, fish, recruits, rng):
    """The truth behind these fish, which were sampled from this case with these year classes."""
    census = sample(
        replace(case, design=replace(case.design, fish=CENSUS, per_trip=1)), recruits, rng
    )
    if case.counted:
        census = census.query(case.counted)
    counts = fish.loc[fish["aged"], "age"].value_counts().sort_index()
    return Truth(
        parts=case.truth or (case.stock,),
        shares=census["true_age"].value_counts(normalize=True).sort_index(),
        ages=counts.index[counts >= ENOUGH_FISH].to_numpy(),
        lengths=fish["length"].quantile(np.linspace(0.01, 0.99, 99)).to_numpy(),
    )


def growth(topic, truth):
    found = topic.fit.predict(truth.ages + topic.mid_year)
    return found / truth.mean(Stock.length, truth.ages + 0.5) - 1


def weight(topic, truth):
    return topic.fit.predict(truth.lengths) / truth.mean(Stock.weight, truth.lengths) - 1


def weight_at_age(topic, truth):
    found = topic.tables["weight_at_age"].set_index("age").loc[truth.ages, "mean_weight"]
    return found / truth.mean(Stock.weight_at_age, truth.ages + 0.5) - 1


def maturity(topic, truth):
    return topic.fits["length"].predict(truth.lengths) - truth.mean(Stock.mature, truth.lengths)


def key(topic, truth):
    found = topic.tables["age_composition"].set_index("age")["proportion"]
    ages = np.minimum(truth.shares.index, topic.fit.plus_group or np.inf).astype(int)
    return found.sub(truth.shares.groupby(ages).sum(), fill_value=0)


def mortality(topic, truth):
    found = topic.tables["mortality"].query("recommended")["z"]
    return found / truth.mean(lambda stock: stock.z) - 1


def natural_mortality(topic, truth):
    return topic.target / truth.mean(lambda stock: M_BY_LONGEVITY / stock.longevity) - 1


ERRORS = [growth, weight, weight_at_age, maturity, key, mortality, natural_mortality]


def score(results, truth):
    """By result: its largest `error`, with its sign; `wrong`; the `verdict`; the kinds of `doubts`.

    A result that the study did not give has the verdict "none". One with no number is wrong.
    """
    rows = {}
    for errors_of in ERRORS:
        name = errors_of.__name__
        if name not in results.topics:
            rows[name] = {"error": np.nan, "wrong": True, "verdict": "none", "doubts": ()}
            continue
        errors = np.atleast_1d(np.asarray(errors_of(results[name], truth), float))
        error = errors[np.abs(errors).argmax()]
        rows[name] = {
            "error": error,
            "wrong": not abs(error) <= TOLERANCES[name],
            "verdict": results.verdict(name),
            "doubts": tuple(sorted({str(doubt.kind) for doubt in results.doubts[name]})),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("result")
