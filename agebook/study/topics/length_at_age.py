"""A study's empirical length-at-age."""

from dataclasses import dataclass
from typing import Annotated, Any, Literal, NamedTuple, Self

import pandas as pd
from pydantic import BeforeValidator

import support
from agebook.files.source import Section, as_list, entry
from agebook.kinds import Note
from agebook.study import rules, sampling
from agebook.study.schema import Age, Ages, Length, PlusGroup, Selection, Span, one_of
from agebook.study.topic import Run, Topic, mark_plus, marked, stack
from agebook.study.topics.growth import MOVES, Growth
from agebook.study.topics.reweighting import Reweighting
from support.errors import FitError, about, collected, listed, warn
from support.length_at_age import OBSERVED, RULES, UNFILLED, default_fills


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
    assumes = "Ages are exact, and the sampled fish are like the landed ones."

    settings: Settings
    periods: dict[str, Filled]
    plus_group: int
    offset: float

    @classmethod
    def compute(cls, run: Run, settings: Settings) -> Self | None:
        if not ((fish := run.fish) and (growth := run.peek(Growth))):
            return None
        curve, reweighting = growth.fit, run.use(Reweighting)
        fish.ages.need([*settings.where, *settings.unless])
        rows = fish.select(fish.ages, settings, fish.aged).assign(
            _weight=reweighting.weight if reweighting else 1.0
        )
        plus, periods = fish.plus_group(settings.plus_group, 20), settings.periods or [Period()]
        members = rules.assign_periods(
            rows, periods, [p.name or rules.span_name(p) for p in periods]
        )
        if outside := int((~members.any(axis=1)).sum()):
            warn(
                f"Of {len(rows):,} aged fish, "
                f"{outside:,} have no date or are in no period, and are left out.",
                kind=Note.NO_PERIOD,
                facts={"fish": outside},
            )
        if (members.sum(axis=1) > 1).any():
            warn(
                "The periods overlap, so some fish count in more than one.",
                kind=Note.PERIODS_OVERLAP,
            )
        # Calendar age a is not age a on the curve: fish are caught through the year.
        offset = round(float((rows["age"] - rows["calendar_age"]).mean()), 1) + 0.0

        found = None if reweighting else sampling.chosen_by_length(fish)
        tables, residuals, curves, summary = {}, {}, {}, {}
        for period, name in zip(periods, members, strict=True):
            part = rows[members[name]]
            with about(name):
                if part.empty:
                    warn("No aged fish fall in this period.", kind=Note.EMPTY_PERIOD)
                    continue
                limit = (
                    period.min_size.to(fish.unit) if period.min_size else part["min_size"].median()
                )
                stated = settings.fills if period.fills is None else period.fills
                fills = default_fills(not curve.doubtful, limit > 0, offset)
                if stated is not None:
                    fills = [rule.model_dump(exclude_none=True) for rule in stated]
                for rule in fills:
                    if fish.birthday and rule["use"] == "curve":
                        rule.setdefault("offset", offset)
                if found:
                    _check_selection(part, *found, settings.min_n)
                first = int(rows["calendar_age"].min())
                table = support.length_at_age(
                    part, plus, "calendar_age", "length", "_weight", first
                )
                table = support.fill_length_at_age(table, fills, curve, settings.min_n, limit)
                if table.attrs["from_curve"]:
                    run.use(Growth)
                tables[name] = mark_plus(table.reset_index(), plus)
                summary[name] = Filled(len(part), fills, stated is None)
                exact = part[~part["_age_plus"]]
                try:
                    with collected():  # a doubtful landings curve is marked in its table
                        fit, by_age = support.landings_residuals(
                            exact, plus, calendar_age="calendar_age"
                        )
                except FitError as error:
                    warn(
                        f"No curve could be fitted to the landings. {error}",
                        kind=Note.NO_LANDINGS_CURVE,
                    )
                    continue
                curves[name] = pd.DataFrame(
                    [{**fit.params, "note": "doubtful fit" if fit.doubtful else ""}]
                )
                residuals[name] = marked(mark_plus(by_age.reset_index(), plus), fit.doubtful)
        if not tables:
            raise FitError("No aged fish fall in any period.", "Check the periods' dates.")
        parts = {
            "length_at_age": tables,
            "landings_curves": curves,
            "landings_residuals": residuals,
        }
        stacked = {name: stack(part, "period") for name, part in parts.items() if part}
        return cls(stacked, settings, summary, plus, offset)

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


def _check_selection(fish: pd.DataFrame, weight: pd.Series, line: dict, min_n: int) -> None:
    """Would weights for otoliths chosen by length move the mean of a well-sampled age?"""
    sums = (
        pd.DataFrame({"w": weight, "wl": weight * fish["length"]})
        .groupby(fish["calendar_age"])
        .sum()
    )
    plain = fish.groupby("calendar_age")["length"].agg(["mean", "size"])
    share = (sums["wl"] / sums["w"] / plain["mean"] - 1)[plain["size"] >= min_n].abs()
    if share.max() > MOVES:
        warn(
            "The share of fish that were aged varies with length. "
            f"Allowing for that moves the mean at age {share.idxmax():g} by {share.max():.1%}.",
            "Reweight the otoliths with",
            kind="chosen_by_length",
            weight="caution",
            settings=line,
        )
