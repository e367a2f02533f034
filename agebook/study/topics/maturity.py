"""A study's proportion mature and proportion male, by age and by length."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd

import support
from agebook.files.source import as_list, entry
from agebook.files.values import fold, label
from agebook.kinds import Fault
from agebook.study import sampling
from agebook.study.fish import Fish
from agebook.study.schema import Selection
from agebook.study.topic import Run, Topic
from agebook.study.topics.growth import Growth
from support import columns
from support.display import number
from support.errors import FitError, InputError, about, collected, listed, warn
from support.growth.diagnostics import ENOUGH
from support.keys.quota import flat_top
from support.maturity import MaturityFit

Labels = Annotated[list[str], as_list]
COLUMNS = {"age": "calendar_age", "length": "length"}


class Shared(Selection):
    """The keys of both curves."""

    ignore: Labels = entry([], "Labels that count as neither, such as unknown.")
    x: Annotated[list[Literal["age", "length"]], as_list] = entry(
        ["age", "length"], "age, length or both. Default: both.", min_length=1
    )


class Stages(Shared):
    """Proportion mature. Most assessments want females only, which where selects."""

    column: str | None = entry(None, "The header. Default: the column called maturity.")
    mature: Labels = entry([], "Required. The mature stages, with resting ones among them.")
    immature: Labels = entry(["immature"], "The immature stages. Default: immature.")


class Sexes(Shared):
    """Proportion male, in a species that changes sex."""

    column: str | None = entry(None, "The header. Default: the column called sex.")
    male: Labels = entry(..., "The labels of males.")
    female: Labels = entry(..., "The labels of females.")


@dataclass(frozen=True, eq=False)
class Ogive(Topic):
    """A logistic curve by whole age and by length: `fits` has "age", "length" or both."""

    kinds: ClassVar[tuple[str, str]]  # the keys that list the labels for 1, and for 0

    fits: dict[str, MaturityFit]
    unit: str

    @classmethod
    def _staged(cls, fish: Fish, settings: Any, labels: pd.Series) -> pd.DataFrame:
        """The selected fish, with `_state`: 1, 0 or NaN."""
        meaning: dict[str, float] = {}
        for key, state in zip([*cls.kinds, "ignore"], [1, 0, np.nan], strict=True):
            for name in getattr(settings, key):
                if meaning.setdefault(fold(label(name)), state) is not state:
                    raise InputError(f"'{name}' is listed twice.", "Keep it under one key.")
        fish.ages.need([*settings.where, *settings.unless])
        rows = fish.select(fish.ages, settings)
        labels = labels[rows.index]
        counts = labels.value_counts()
        known = {name: meaning[fold(name)] for name in counts.index if fold(name) in meaning}
        if len(others := counts.drop(list(known))):
            parts: dict[str, Any] = {
                "text": f"The study does not say how to count the label of {others.sum():,} "
                f"of the {counts.sum():,} labelled fish, so they are left out.",
                "remedy": f"List each label under {', '.join(cls.kinds)} or ignore.",
                "private": f"Not listed: {listed(others.index, 20)}.",
                "kind": "unlisted_labels",
            }
            if not {0, 1} <= set(known.values()):
                raise FitError(**parts)
            warn(**parts, weight="caution" if others.sum() > 0.02 * counts.sum() else "note")
        return rows.assign(_state=labels.map(known).astype(float))

    @classmethod
    def _fitted(cls, fish: Fish, rows: pd.DataFrame, xs: Sequence[str]) -> Self:
        fits, tables, summary = {}, {}, []
        for x in dict.fromkeys(xs):
            with collected() as notices:
                fit = support.fit_maturity(
                    rows, COLUMNS[x], "_state", "trip" if "trip" in rows else None
                )
                table = _by_class(fit, 1 if x == "age" else fish.bin_width(None), x)
                _check_curve(fit, table, x)
            with about(f"By {x}"):
                for notice in notices:
                    if notice.kind == "separation" and len(other := set(xs) - {x}):
                        remedy = "Leave this curve out with"
                        notice = notice.but(remedy=remedy, settings={"x": other.pop()})
                    warn(notice)
            fits[x], tables[f"{cls.name}_at_{x}"] = fit, table
            estimates = fit.table()
            estimates.loc["x95"] = fit.quantile(0.95)
            summary.append(estimates.reset_index().assign(x=x, n=fit.nobs))
        order = ["x", "parameter", "estimate", "se", "lower", "upper", "n"]
        return cls(
            {cls.name: pd.concat(summary, ignore_index=True)[order]} | tables, fits, fish.unit
        )

    def headline(self) -> str:
        said = []
        for x, fit in self.fits.items():
            x50, (least, most) = fit.params["x50"], fit.span
            unit = "years" if x == "age" else self.unit
            if least <= x50 <= most and not _level(fit):
                said.append(
                    f"By {x}, half are {self.kinds[0]} at {number(x50, 3)} {unit} "
                    f"(SE {number(fit.bse['x50'], 2)}; {fit.nobs:,} fish)."
                )
            else:
                first, last = fit.predict(fit.span)
                said.append(
                    f"By {x}, the share {self.kinds[0]} goes from {first:.0%} "
                    f"at {least:g} to {last:.0%} at {most:g} {unit} ({fit.nobs:,} fish)."
                )
        return " ".join(said)


@dataclass(frozen=True, eq=False)
class Maturity(Ogive):
    """Proportion mature."""

    name = key = "maturity"
    title = "Maturity"
    section = Stages, entry(Stages(), "Proportion mature. Needs a column of stages.")
    needs = "a maturity column under ages, and its mature stages under maturity.mature"
    assumes = (
        "Stages were read correctly, with resting fish told from immature ones, "
        "and mature and immature fish of one size were equally likely to be sampled."
    )
    kinds = "mature", "immature"

    @classmethod
    def compute(cls, run: Run, settings: Stages) -> Self | None:
        if not (fish := run.fish):
            return None
        if (stage := fish.column("maturity", "label", settings.column)) is None:
            if cls.key in run.study.model_fields_set:
                raise fish.ages.layout.absent("maturity", settings.column or "maturity")
            return None
        if stage.isna().all():
            raise FitError("No fish has a stage.", "Check the column.", kind=Fault.NO_STAGES)
        if not settings.mature:
            raise FitError(
                "The study does not say which stages are mature.",
                "Resting and spent fish are. List them with",
                kind=Fault.NO_STAGES,
                settings={"mature": ["<a stage>", "<another>"]},
                private=f"The stages are: {listed(sorted(stage.dropna().unique()), 20)}.",
            )
        rows = cls._staged(fish, settings, stage)
        result = cls._fitted(fish, rows, settings.x)
        if falling := [x for x, fit in result.fits.items() if fit.params["slope"] <= 0]:
            warn(
                f"The proportion mature does not rise with {' or '.join(falling)}.",
                "Check which stages are listed as mature.",
                kind="falling_maturity",
                weight="do_not_use",
            )
        if not settings.where:
            _check_sexes(fish, rows, *next(iter(result.fits.items())))
        _check_sampling(run, fish, result.fits.get("age"))
        return result


@dataclass(frozen=True, eq=False)
class ProportionMale(Ogive):
    """Proportion male."""

    name = key = "proportion_male"
    title = "Proportion male"
    section = Sexes | None, entry(None, "Proportion male, in a species that changes sex.")
    needs = "a sex column under ages, and its labels under proportion_male"
    assumes = "Males and females of one size were equally likely to be sampled."
    kinds = "male", "female"

    @classmethod
    def compute(cls, run: Run, settings: Sexes | None) -> Self | None:
        if not (settings and (fish := run.fish)):
            return None
        if (sex := fish.column("sex", "label", settings.column)) is None:
            raise fish.ages.layout.absent("sex", settings.column or "sex")
        result = cls._fitted(fish, cls._staged(fish, settings, sex), settings.x)
        _check_sampling(run, fish, result.fits.get("age"))
        return result


def _level(fit: MaturityFit) -> bool:
    """Could the slope be zero?"""
    return bool(abs(fit.params["slope"]) < 2 * fit.bse["slope"])


def _by_class(fit: MaturityFit, width: float, x: str) -> pd.DataFrame:
    """The observed and fitted proportions, at each whole age or the middle of each length class."""
    classes = fit.data["y"].groupby(columns.length_bins(fit.data["x"].to_numpy(), width))
    table = classes.agg(n="size", observed="mean")
    table = table.reindex(range(0 if x == "age" else table.index[0], table.index[-1] + 1))
    at = columns.bin_edges(table.index.to_numpy() + (0 if x == "age" else 0.5), width)
    table = table.set_axis(at).join(fit.bands(at)).fillna({"n": 0}).astype({"n": int})
    return table.rename_axis(x).reset_index()


def _check_curve(fit: MaturityFit, table: pd.DataFrame, x: str) -> None:
    if fit.separated:
        return
    if _level(fit):
        warn(
            f"The proportion does not clearly change with {x}, so the midpoint means nothing. "
            f"Over all fish it is {fit.data['y'].mean():.2f}.",
            "Use that one value, or sample a wider range of fish.",
            kind="no_trend",
            weight="caution",
        )
        return
    seen = table[table["n"] > 0]
    doubt = (seen["upper"] - seen["lower"]) / 2
    if doubt.max() > 0.2:
        warn(
            f"At {x} {seen[x][doubt.idxmax()]:g} the proportion "
            f"is known only to within {doubt.max():.2f}.",
            "Sample more fish near the change.",
            kind="imprecise",
            weight="caution",
        )
    # A class is compared with the mean of its own fishes' fitted values, not with its middle.
    order = np.argsort(fit.data["x"].to_numpy())
    fitted = np.add.reduceat(fit.predict(fit.data["x"])[order], seen["n"].cumsum() - seen["n"])
    fitted = fitted / seen["n"]
    chance = np.hypot(np.sqrt(fitted * (1 - fitted) / seen["n"]), doubt / 2)
    miss = (seen["observed"] - fitted).abs()
    if (miss := miss[(miss > 4 * chance) & (seen["n"] >= 30)]).max() > 0.05:
        row = seen.loc[miss.idxmax()]
        warn(
            f"At {x} {row[x]:g} the curve gives {fitted[row.name]:.2f}, "
            f"and its {row['n']:,.0f} fish show {row['observed']:.2f}.",
            "Use the observed proportions where fish are many.",
            kind="lack_of_fit",
            weight="caution" if miss.max() > 0.1 else "note",
        )


def _check_sexes(fish: Fish, rows: pd.DataFrame, x: str, fit: MaturityFit) -> None:
    """Doubt a curve of both sexes, if that of the females is another."""
    try:
        with collected():
            if (sex := fish.column("sex", "label")) is None:
                return
            names = [name for name in sex.dropna().unique() if fold(name) in ("f", "female")]
            females = support.fit_maturity(rows[sex[rows.index].isin(names)], COLUMNS[x], "_state")
    except InputError:
        return
    at = females.data["x"].unique()
    own, pooled = females.bands(at), fit.predict(at)
    gap = (own["fitted"] - pooled).abs()[(pooled < own["lower"]) | (pooled > own["upper"])].max()
    if gap > 0.05:
        warn(
            "The curves pool the sexes, and the proportion "
            f"of females mature at one {x} differs from them by up to {gap:.2f}.",
            "Fit the females with",
            kind="sexes_pooled",
            weight="caution",
            settings={"where": {"sex": names}},
        )


def _check_sampling(run: Run, fish: Fish, fit: MaturityFit | None) -> None:
    """The long fish of an age change first, so any selection on length biases the curve by age."""
    if not fit or fit.separated or _level(fit):
        return
    rows, growth = fish.aged.loc[fit.data.index], run.peek(Growth)
    assert growth
    p, found = fit.predict(fit.data["x"]), {}
    for limit, size, when in ("min_size", "small", "early"), ("max_size", "large", "late"):
        hidden = np.nan_to_num(1 - growth.fit.retention(rows["age"], **{limit: rows[limit]}))
        if (share := np.average(hidden, weights=p * (1 - p))) > 0.1:
            found["size_limited"] = (
                f"Size limits hid about {share:.0%} of the fish at the ages "
                "where the proportion changes. "
                f"They were the {size} ones, so the curve changes too {when}."
            )
    if chosen := sampling.chosen_by_length(fish):
        (age, state), weight = fit.data.T.to_numpy(), chosen[0][rows.index].to_numpy()
        sums = pd.DataFrame({"n": 1, "y": state, "w": weight, "wy": weight * state})
        sums = sums.groupby(age).sum().loc[lambda table: table["n"] >= ENOUGH]
        if (moved := (sums["wy"] / sums["w"] - sums["y"] / sums["n"]).abs()).max() > 0.05:
            found["chosen_by_length"] = (
                "The share of fish that were aged varies with length. Allowing for "
                f"that moves the proportion at age {moved.idxmax():g} by {moved.max():.2f}."
            )
    elif len(fish.aged) == len(fish.lengths.frame) and (top := flat_top(rows["length"].to_numpy())):
        found["flat_lengths"] = f"The otoliths look chosen by length: {top}."
    for kind, text in found.items():
        warn(
            f"By age: {text}",
            "Select fish that were sampled at random with where, "
            "or keep only the curve that their lengths do not bias, with",
            kind=kind,
            weight="caution",
            settings={"x": "length"},
        )
