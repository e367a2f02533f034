"""A study's single-valued estimates, once, for its abstract, findings and recommendations."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from agebook.report.formats import SYMBOLS
from agebook.report.selections import sex_of
from agebook.study import Results
from agebook.study.about import length_unit
from agebook.study.topics.mortality import Mortality
from support.columns import stratum_name
from support.display import number, places_for
from support.maturity import MaturityFit


class Estimate(NamedTuple):
    """One value of a result, for all its fish or for one `group`."""

    key: str  # as under `previous` in study.yml
    symbol: str
    unit: str
    value: float
    lower: float = np.nan
    upper: float = np.nan
    fish: int | None = None
    group: Any = None
    digits: int = 3

    def shown(self, value: float) -> str:
        """A number, to the decimals that suit this estimate."""
        if 0 < abs(self.value) < 1e-3:
            mantissa, power = f"{value:.3e}".split("e")
            return f"{mantissa} × 10{str(int(power)).translate(_RAISED)}"
        return number(value, decimals=places_for(abs(self.value), self.digits))

    @property
    def interval(self) -> str:
        if not self.lower < self.upper:
            return ""
        return f"{self.shown(self.lower)} to {self.shown(self.upper)}"

    @property
    def with_unit(self) -> str:
        return f"{self.shown(self.value)} {self.unit}".strip()


#: With more strata, Z is left to its table.
MOST_STRATA = 4
_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def every(results: Results, name: str) -> list[Estimate]:
    """A result's pooled estimates and those of any groups. It has none if it must not be used."""
    if name not in _READERS or results.verdict(name) == "do_not_use":
        return []
    return list(_READERS[name](results, name))


def recommended(results: Results, name: str) -> list[Estimate]:
    """The groups' estimates where there are any, since the verdict then judges those."""
    found = every(results, name)
    grouped = {one.key for one in found if one.group is not None}
    return [one for one in found if one.group is not None or one.key not in grouped]


def _growth(results: Results, name: str) -> Iterator[Estimate]:
    growth, length = results[name], length_unit(results.study)
    units = {"linf": length, "k": "per year", "t0": "years", "sd": growth.unit, "l0": length}
    tables = {None: (results.tables["growth"], growth.fit)}
    tables |= {label: (fit.table().reset_index(), fit) for label, fit in growth.curves().items()}
    for group, (table, fit) in tables.items():
        for row in table.itertuples():
            symbol = SYMBOLS.get(row.parameter, row.parameter.replace("sd_", "SD "))
            # Only a von Bertalanffy curve's parameters can be set beside a previous one's.
            key = row.parameter if fit.curve == "von_bertalanffy" else f"{fit.curve} {symbol}"
            unit, digits = units.get(row.parameter, ""), 4 if row.parameter == "linf" else 3
            yield Estimate(
                key, symbol, unit, row.estimate, row.lower, row.upper, fit.nobs, group, digits
            )


def _weight(results: Results, name: str) -> Iterator[Estimate]:
    weight = results[name]
    for group, fit in {None: weight.fit, **weight.groups}.items():
        table = fit.table()[["estimate", "lower", "upper"]]
        a = np.exp(table.loc["ln_a"] + fit.sd**2 / 2)  # for mean weight
        for key, (value, lower, upper) in {"a": a, "b": table.loc["b"]}.items():
            yield Estimate(key, key, "", value, lower, upper, fit.nobs, group, digits=4)


def midpoint_key(name: str, x: str) -> str:
    return f"{'male_' if name == 'proportion_male' else ''}{x[0]}50"


def _ogives(results: Results, name: str) -> Iterator[Estimate]:
    topic = results[name]
    units = {"age": "years", "length": length_unit(results.study)}
    each: dict[Any, dict[str, MaturityFit]] = {None: topic.fits, **getattr(topic, "groups", {})}
    for group, fits in each.items():
        for x, fit in fits.items():
            table, (least, most) = fit.table(), fit.span
            if not least <= fit.params["x50"] <= most:  # it would be an extrapolation
                continue
            key = midpoint_key(name, x)
            per = f"per {'year' if x == 'age' else topic.unit}"
            terms = {"x50": (key, f"{x[0].upper()}50", units[x])}
            terms["slope"] = f"{key} slope", f"slope by {x}", per
            for parameter, words in terms.items():
                value, lower, upper = table.loc[parameter, ["estimate", "lower", "upper"]]
                yield Estimate(*words, value, lower, upper, fit.nobs, group)


def _natural_mortality(results: Results, name: str) -> Iterator[Estimate]:
    topic = results[name]
    prior = results.tables[name].set_index("estimator").reindex([topic.estimator]).iloc[0]
    yield Estimate("max_age", "longevity", "years", topic.options["over"][1], digits=1)
    yield Estimate("m", "M", "per year", topic.target, prior["lower"], prior["upper"])
    for group, own in topic.groups.items():
        if not np.isclose(own.options["target"], topic.target):  # the estimator uses growth
            yield Estimate("m", "M", "per year", own.options["target"], group=group)


def _total_mortality(results: Results, name: str) -> Iterator[Estimate]:
    topic: Mortality = results[name]
    if not topic.by:
        fish = min(results["key"].measured, results["key"].fit.nobs)
        for row in topic.usable.itertuples():
            yield Estimate("z", "Z", "per year", row.z, row.lower, row.upper, fish)
    elif len(topic.usable) <= MOST_STRATA:
        for one in topic.usable.to_dict("records"):
            stratum = stratum_name({by: one[by] for by in topic.by})
            yield Estimate(
                "z", "Z", "per year", one["z"], one["lower"], one["upper"], group=stratum
            )


_READERS = {
    "growth": _growth,
    "weight": _weight,
    "maturity": _ogives,
    "proportion_male": _ogives,
    "natural_mortality": _natural_mortality,
    "mortality": _total_mortality,
}


def group_name(results: Results, name: str, group: Any) -> str:
    """A group in words, such as females, or area North."""
    if name == "mortality":
        return group
    by = results[name].settings.by if name == "growth" else results[name].by
    return sex_of(by, [group]) or f"{by} {group}"


def quantity(results: Results, name: str, estimate: Estimate) -> str:
    """What a row of a table holds, with its group and its unit."""
    what = {"weight": "Weight", "proportion_male": "Sex change"}.get(name, results[name].title)
    if name == "maturity" and (sex := selected_sex(results, name)):
        what = f"Maturity of {sex}"
    if estimate.group is not None:
        what += f", {group_name(results, name, estimate.group)}"
    return f"{what}: {estimate.symbol}{f' ({estimate.unit})' if estimate.unit else ''}"


def selected_sex(results: Results, name: str) -> str | None:
    """Females or males, if a result's fish were selected as one of them."""
    source = results.study.ages or results.study.lengths
    where = {**(source.where if source else {}), **getattr(results.study, name).where}
    sexes = [sex_of(column, labels) for column, labels in where.items()]
    return next(filter(None, sexes), None)


def recommendations(results: Results) -> pd.DataFrame:
    """A row for each value that an assessment would take from the study."""
    rows = [
        (
            quantity(results, name, one),
            one.shown(one.value),
            one.interval or "–",
            f"{one.fish:,}" if one.fish else "–",
            "Caution" if results.doubts[name] else "Use",
        )
        for name in _READERS
        if name in results.reported
        for one in recommended(results, name)
    ]
    return pd.DataFrame(rows, columns=["Quantity", "Value", "95% interval", "Fish", "Verdict"])
