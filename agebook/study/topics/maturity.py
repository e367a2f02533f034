"""A study's proportion mature and proportion male, by age and by length."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Any, ClassVar, Literal, Self

import numpy as np
import pandas as pd

import support
from agebook.checks import scores
from agebook.checks.groups import MATURITY
from agebook.checks.maturity import (
    check_labels,
    check_ogive,
    check_otolith_choice,
    check_rising,
    check_size_limits,
    is_level,
)
from agebook.files.source import as_list, entry
from agebook.files.values import fold, label
from agebook.kinds import Fault
from agebook.study.by_group import Grouped, fit_each, unless_grouped
from agebook.study.fish import Fish
from agebook.study.schema import Selection
from agebook.study.topic import FishUsed, Run, Topic, stack
from agebook.study.topics.growth import Growth
from support import columns
from support.display import number
from support.errors import FitError, InputError, Notice, about, collected, listed, warn
from support.maturity import MaturityFit

Labels = Annotated[list[str], as_list]
COLUMNS = {"age": "calendar_age", "length": "length"}


class Shared(Selection):
    """The keys of both curves."""

    ignore: Labels = entry([], "Labels that count as neither, such as unknown.")
    x: Annotated[list[Literal["age", "length"]], as_list] = entry(
        ["age", "length"], "age, length or both. Default: both, if there are ages.", min_length=1
    )


class Stages(Shared, Grouped):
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
    def _staged(cls, fish: Fish, settings: Shared, labels: pd.Series) -> pd.DataFrame:
        """The selected fish, with `_state`: 1, 0 or NaN."""
        meaning = _meanings(settings, cls.kinds)
        fish.ages.need([*settings.where, *settings.unless])
        rows = fish.select(fish.ages, settings)
        labels = labels[rows.index]
        counts = labels.value_counts()
        known = {name: meaning[fold(name)] for name in counts.index if fold(name) in meaning}
        check_labels(counts, known, cls.kinds)
        return rows.assign(_state=labels.map(known).astype(float))

    @classmethod
    def _tables(cls, fish: Fish, fits: dict[str, MaturityFit]) -> dict[str, pd.DataFrame]:
        at = {f"{cls.name}_at_{x}": _by_class(fish, fit, x) for x, fit in fits.items()}
        return {cls.name: _estimates(fits), **at}

    def _check_sampling(self, run: Run, fish: Fish) -> None:
        """Selection on length biases the curve by age, and not that by length."""
        fit = self.fits.get("age")
        if fit and not fit.separated and not is_level(fit) and (growth := run.peek(Growth)):
            rows = fish.aged.loc[fit.data.index]
            check_size_limits(fit, rows, growth.fit)
            check_otolith_choice(fit, rows, run.sampling)

    def fish_used(self) -> FishUsed:
        n = max(fit.nobs for fit in self.fits.values())
        return FishUsed(n, f"Fish recorded as {self.kinds[0]} or {self.kinds[1]}")

    def headline(self) -> str:
        return self._in_words(self.fits)

    def _in_words(self, fits: dict[str, MaturityFit]) -> str:
        said = []
        for x, fit in fits.items():
            x50, (least, most) = fit.params["x50"], fit.span
            unit = "years" if x == "age" else self.unit
            if least <= x50 <= most and not is_level(fit):
                said.append(
                    f"The {x} at 50% {self.kinds[0]} ({x[0].upper()}50) is {number(x50, 3)} {unit} "
                    f"(SE {number(fit.bse['x50'], 2)}; {fit.nobs:,} fish)."
                )
            else:
                first, last = fit.predict(fit.span)
                said.append(
                    f"By {x}, the proportion {self.kinds[0]} goes from {first:.0%} "
                    f"at {least:g} to {last:.0%} at {most:g} {unit} ({fit.nobs:,} fish)."
                )
        return " ".join(said)


@dataclass(frozen=True, eq=False)
class Maturity(Ogive):
    """Proportion mature."""

    name = key = "maturity"
    title = "Maturity"
    section = Stages, entry(Stages(), "Proportion mature. Needs a column of stages.")
    needs = "a maturity column, and its mature stages under maturity.mature"
    assumes = (
        "Stages were read correctly, with resting fish told from immature ones, "
        "and mature and immature fish of one size were equally likely to be sampled."
    )
    kinds = "mature", "immature"

    by: str | None
    groups: dict[Any, dict[str, MaturityFit]]  # each group's `fits`

    @classmethod
    def compute(cls, run: Run, settings: Stages) -> Self | None:
        fish = run.measured
        if not fish:
            return None
        stage = fish.column("maturity", "label", settings.column)
        if stage is None:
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
        xs = _xs(fish, settings)
        rows = cls._staged(fish, settings, stage)
        by = settings.grouped_by(run.study)
        fish.ages.need(columns.names(by))

        def fit_ogives(part: pd.DataFrame) -> dict[str, MaturityFit]:
            fits = _fit(fish, part, xs)
            check_rising(fits)
            return fits

        groups = fit_each(rows, by, rows["_state"].notna(), fit_ogives) if by else {}
        with unless_grouped(groups):
            fits = fit_ogives(rows)
        by = by if groups else None
        tables = cls._tables(fish, fits)
        if groups:
            each = {label: cls._tables(fish, own) for label, own in groups.items()}
            for name in list(tables):
                tables[f"{name}_by_group"] = stack(
                    {g: own[name] for g, own in each.items()}, "group"
                )

        # The seasons are compared by length, if there is such an ogive: it owes nothing to growth.
        sloped = [
            scores.of_ogive(fit, rows, x, follows_season=x == "age" and "length" in fits)
            for x, fit in fits.items()
            if not fit.separated
        ]
        screening = MATURITY.screen(sloped, run.groupings(fish.ages).found, rows[columns.names(by)])
        result = cls(
            tables=tables, screening=screening, fits=fits, unit=fish.unit, by=by, groups=groups
        )
        result._check_sampling(run, fish)
        return result

    def headline(self) -> str:
        each = [f"For {self.by} {g}: {self._in_words(fits)}" for g, fits in self.groups.items()]
        return " ".join(each) or self._in_words(self.fits)


@dataclass(frozen=True, eq=False)
class ProportionMale(Ogive):
    """Proportion male."""

    name = key = "proportion_male"
    title = "Proportion male"
    section = Sexes | None, entry(None, "Proportion male, in a protogynous or protandrous species.")
    needs = "a sex column, and its labels under proportion_male"
    assumes = "Males and females of one size were equally likely to be sampled."
    kinds = "male", "female"

    @classmethod
    def compute(cls, run: Run, settings: Sexes | None) -> Self | None:
        fish = run.measured if settings else None
        if not (settings and fish):
            return None
        sex = fish.column("sex", "label", settings.column)
        if sex is None:
            raise fish.ages.layout.absent("sex", settings.column or "sex")
        fits = _fit(fish, cls._staged(fish, settings, sex), _xs(fish, settings))
        result = cls(tables=cls._tables(fish, fits), fits=fits, unit=fish.unit)
        result._check_sampling(run, fish)
        return result


def _meanings(settings: Shared, kinds: tuple[str, str]) -> dict[str, float]:
    """The state of each label that the study lists: 1, 0, or NaN for one to ignore."""
    listed_under: dict[str, str] = {}
    for key in [*kinds, "ignore"]:
        for name in getattr(settings, key):
            if listed_under.setdefault(fold(label(name)), key) != key:
                raise InputError(f"'{name}' is listed twice.", "Keep it under one key.")
    states = {kinds[0]: 1.0, kinds[1]: 0.0, "ignore": np.nan}
    return {name: states[key] for name, key in listed_under.items()}


def _xs(fish: Fish, settings: Shared) -> Sequence[str]:
    """What to fit an ogive by."""
    if fish.has_ages:
        return settings.x
    if "age" in settings.x and "x" in settings.model_fields_set:
        raise InputError(
            "An ogive by age needs a file of aged fish under ages.",
            "Add one, or fit by length alone with",
            kind=Fault.NO_AGES,
            settings={"x": "length"},
        )
    return ["length"]


def _fit(fish: Fish, rows: pd.DataFrame, xs: Sequence[str]) -> dict[str, MaturityFit]:
    """An ogive by each of `xs`, with its doubts."""
    fits = {}
    cluster = "trip" if "trip" in rows else None
    for x in dict.fromkeys(xs):
        with collected() as notices:
            fits[x] = support.fit_maturity(rows, COLUMNS[x], "_state", cluster)
            check_ogive(fits[x], _by_class(fish, fits[x], x), x)
        with about(f"By {x}"):
            for notice in notices:
                warn(_leave_out(notice, [other for other in xs if other != x]))
    return fits


def _estimates(fits: dict[str, MaturityFit]) -> pd.DataFrame:
    parts = []
    for x, fit in fits.items():
        estimates = fit.table()
        estimates.loc["x95"] = fit.quantile(0.95)
        parts.append(estimates.reset_index().assign(x=x, n=fit.nobs))
    order = ["x", "parameter", "estimate", "se", "lower", "upper", "n"]
    return pd.concat(parts, ignore_index=True)[order]


def _leave_out(notice: Notice, others: list[str]) -> Notice:
    """A curve that is a step can be dropped, if the study has another."""
    if notice.kind == "separation" and others:
        return notice.but(remedy="Leave this curve out with", settings={"x": others[0]})
    return notice


def _by_class(fish: Fish, fit: MaturityFit, x: str) -> pd.DataFrame:
    """The observed and fitted proportions, at each whole age or the middle of each length class."""
    width = 1 if x == "age" else fish.bin_width(None)
    classes = fit.data["y"].groupby(columns.length_bins(fit.data["x"].to_numpy(), width))
    table = classes.agg(n="size", observed="mean")
    first, middle = (0, 0) if x == "age" else (table.index[0], 0.5)
    table = table.reindex(range(first, table.index[-1] + 1))
    at = columns.bin_edges(table.index.to_numpy() + middle, width)
    table = table.set_axis(at).join(fit.bands(at)).fillna({"n": 0}).astype({"n": int})
    return table.rename_axis(x).reset_index()
