"""A study's empirical length-at-age."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple, Self

import pandas as pd
from pydantic import BeforeValidator

import support
from agebook.checks.passing import TOLERANCES, Link
from agebook.checks.selection import check_means_sampling
from agebook.files.source import Section, as_list, entry
from agebook.kinds import Note
from agebook.study import rules
from agebook.study.age_scale import AgeScale
from agebook.study.schema import Age, Ages, Length, PlusGroup, Selection, Span, one_of
from agebook.study.topic import FishUsed, Run, Topic, mark_plus, marked, stack
from agebook.study.topics.expansion import OF_SAMPLED_STRATA, Expansion
from agebook.study.topics.growth import Growth
from agebook.study.topics.reweighting import Reweighting
from support.errors import FitError, about, collected, listed, warn
from support.length_at_age import OBSERVED, RULES, UNFILLED, default_fills
from support.size_limits import NO_LIMIT


class Fill(Section):
    """A rule for ages with too few fish. Each cell takes the first rule that can fill it."""

    use: Annotated[str, one_of("fill rule", RULES)] = entry(..., f"{', '.join(RULES)}.")
    ages: Annotated[
        list[Age] | Literal["young", "old"] | None,
        BeforeValidator(lambda v: v if isinstance(v, list) or v in ("young", "old") else [v]),
    ] = entry(None, "A list, young or old. Default: all thin ages.")
    only: Literal["mean", "sd"] | None = entry(None, "Fill only the mean, or only the sd.")
    age: Age | None = entry(None, "For copy: the age to copy. Default: the nearest adequate one.")
    over: Ages | None = entry(
        None, "For average_sd: the ages to average. Default: the adequate ones."
    )
    offset: float | None = entry(
        None,
        "For curve: read it at age + offset. "
        "Default: 0; with a birthday, the mean time of capture.",
    )


class Period(Span):
    """A management period."""

    name: str | None = entry(None, "Default: its years.")
    min_size: Length | None = entry(None, "Default: the median limit of the period's fish.")
    fills: Annotated[list[Fill], as_list] | None = entry(None, "This period's own fill rules.")


class Settings(Selection):
    """Empirical length-at-age. Select the fishery-dependent fish."""

    plus_group: PlusGroup | None = entry(None, "Default: 20, or the oldest age if that is less.")
    min_n: int = entry(25, "Ages with fewer fish are filled.", ge=0)
    periods: Annotated[list[Period], as_list] = entry([], "Default: all years as one period.")
    fills: Annotated[list[Fill], as_list] | None = entry(None, "Default: rules the report states.")


class Filled(NamedTuple):
    """A period's fish, its fill rules, and whether those are the default ones."""

    n: int
    rules: list[dict[str, Any]]
    chosen: bool


@dataclass(frozen=True, eq=False)
class LengthAtAge(Topic):
    """Empirical length-at-age of each period, filled, beside a curve for its landings."""

    name = key = "length_at_age"
    title = "Length-at-age"
    section = Settings, entry(Settings(), "Empirical length-at-age.")
    needs = "a file of aged fish under ages"
    assumes = "Ages are exact, and the sampled fish are like the rest of the catch."

    settings: Settings
    periods: dict[str, Filled]
    plus_group: int
    offset: float  # from a calendar age to the age at which the default fills read the curve
    age_scale: AgeScale  # of these fish, and so of the curves for the landings

    @classmethod
    def compute(cls, run: Run, settings: Settings) -> Self | None:
        fish, growth = run.fish, run.peek(Growth)
        if not (fish and growth):
            return None
        reweighting = run.use(Reweighting)
        fish.ages.need([*settings.where, *settings.unless])
        rows = fish.select(fish.ages, settings, fish.aged)
        expansion = run.use(Expansion, OF_SAMPLED_STRATA)
        rows = expansion.weigh(rows, [], aged=True) if expansion else rows.assign(_weight=1.0)
        if reweighting:
            rows["_weight"] *= reweighting.weight[rows.index]
        plus, youngest = fish.plus_group(settings.plus_group, 20), int(rows["calendar_age"].min())
        periods = settings.periods or [Period()]
        with fish.ages.locating():
            members = _members(rows, periods)
        age_scale = fish.age_scale.among(rows)
        offset = _offset(rows, age_scale, growth.age_scale)
        stratified = None if reweighting else run.sampling.length_stratified

        means, curves, residuals, summary = {}, {}, {}, {}
        for period, name in zip(periods, members, strict=True):
            part = rows[members[name]]
            with about(name):
                if part.empty:
                    warn("No aged fish fall in this period.", kind=Note.EMPTY_PERIOD)
                    continue
                limit = part["min_size"].median()
                if period.min_size:
                    limit = period.min_size.to(fish.unit)
                stated = settings.fills if period.fills is None else period.fills
                if stated is None:
                    fills = default_fills(not growth.fit.doubtful, limit > NO_LIMIT, offset)
                else:
                    fills = _stated_rules(stated, offset if fish.birthday else None)
                if stratified:
                    check_means_sampling(part, stratified, settings.min_n)

                table = support.length_at_age(
                    part, plus, age="calendar_age", weights="_weight", first_age=youngest
                )
                table = support.fill_length_at_age(table, fills, growth.fit, settings.min_n, limit)
                if table.attrs["from_curve"]:
                    run.use(Growth, Link(tolerance=TOLERANCES["length_at_age"]))
                    if growth.settings.by in {*settings.where, *settings.unless}:
                        growth.doubt_pooled()  # these fish are only some of its groups
                means[name] = mark_plus(table.reset_index(), plus)
                summary[name] = Filled(n=len(part), rules=fills, chosen=stated is None)
                if landed := _landings_curve(part, plus, "_weight" if expansion else None):
                    curves[name], residuals[name] = landed
        if not means:
            raise FitError("No aged fish fall in any period.", "Check the periods' dates.")
        parts = {"length_at_age": means, "landings_curves": curves, "landings_residuals": residuals}
        return cls(
            tables={name: stack(part, "period") for name, part in parts.items() if part},
            settings=settings,
            periods=summary,
            plus_group=plus,
            offset=offset,
            age_scale=age_scale,
        )

    def fish_used(self) -> FishUsed:
        return FishUsed(sum(period.n for period in self.periods.values()), "Aged fish")

    def headline(self) -> str:
        source = self.tables["length_at_age"]["mean_source"]
        own, thin = (source == OBSERVED).sum(), (source == UNFILLED).sum()
        unfilled = f"; {thin} are thin and unfilled" if thin else ""
        which = "all aged fish, since the study does not say which are fishery-dependent"
        if self.settings.where or self.settings.unless:
            which = "the selected fish"
        return (
            f"Of {len(source)} mean lengths ({listed(self.periods)}), "
            f"{own} are observed from at least {self.settings.min_n} fish "
            f"and {len(source) - own - thin} are filled{unfilled}. They describe {which}."
        )


def _members(rows: pd.DataFrame, periods: list[Period]) -> pd.DataFrame:
    """A true or false column for each period, by its name."""
    names = [period.name or rules.span_name(period) for period in periods]
    members = rules.assign_periods(rows, periods, names)
    if outside := int((~members.any(axis=1)).sum()):
        warn(
            f"Of {len(rows):,} aged fish, "
            f"{outside:,} have no date or are in no period, and are left out.",
            kind=Note.NO_PERIOD,
            facts={"fish": outside},
        )
    if (members.sum(axis=1) > 1).any():
        warn("The periods overlap, so some fish count in more than one.", kind=Note.PERIODS_OVERLAP)
    return members


def _offset(rows: pd.DataFrame, own: AgeScale, curve: AgeScale) -> float:
    """From a calendar age to the age, on the curve, at which such fish were caught on average."""
    since_birthday = float((rows["age"] - rows["calendar_age"]).mean())
    return round(since_birthday + own.gap_to(curve), 1) + 0.0  # which turns -0.0 into 0.0


def _stated_rules(stated: list[Fill], offset: float | None) -> list[dict[str, Any]]:
    """The study's rules as the method takes them. Any `offset` is the default for the curve."""
    fills = [rule.model_dump(exclude_none=True) for rule in stated]
    for rule in fills:
        if offset is not None and rule["use"] == "curve":
            rule.setdefault("offset", offset)
    return fills


def _landings_curve(
    rows: pd.DataFrame, plus: int, weights: str | None
) -> tuple[pd.DataFrame, pd.DataFrame] | None:
    """The parameters of a curve for a period's landings, and its residuals by age."""
    exact = rows[~rows["_age_plus"]]
    try:
        with collected():  # a doubtful landings curve is marked in its table
            fit, by_age = support.landings_residuals(
                exact, plus, calendar_age="calendar_age", weights=weights
            )
    except FitError as error:
        warn(f"No curve could be fitted to the landings. {error}", kind=Note.NO_LANDINGS_CURVE)
        return None
    curve = pd.DataFrame([{**fit.params, "note": "doubtful fit" if fit.doubtful else ""}])
    return curve, marked(mark_plus(by_age.reset_index(), plus), fit.doubtful)
