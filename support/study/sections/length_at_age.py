"""A study's empirical length-at-age."""

import pandas as pd

import support
from support.errors import FitError, about, collected, warn
from support.growth.result import GrowthFit
from support.length_at_age import default_fills
from support.study import rules
from support.study.fish import Fish
from support.study.schema import Period, Study
from support.study.sections.outcome import Outcome, mark_plus, marked, stack


def run(study: Study, fish: Fish, curve: GrowthFit, reweight: pd.Series | None) -> Outcome:
    """Empirical length-at-age of each period, filled, beside a curve for its landings."""
    section = study.length_at_age
    fish.ages.need([*section.where, *section.unless])
    rows = fish.select(fish.ages, section, fish.aged).assign(
        _weight=1.0 if reweight is None else reweight
    )
    plus, periods = fish.plus_group(section.plus_group, 20), section.periods or [Period()]
    members = rules.assign_periods(rows, periods)
    if outside := int((~members.any(axis=1)).sum()):
        warn(
            f"{outside:,} of {len(rows):,} aged fish have no date or "
            "are in no period, and are left out."
        )
    if (members.sum(axis=1) > 1).any():
        warn("The periods overlap, so some fish count in more than one.")
    # Calendar age a is not age a on the curve: fish are caught through the year.
    offset = round(float((rows["age"] - rows["calendar_age"]).mean()), 1) + 0.0

    tables, residuals, curves, summary = {}, {}, {}, {}
    for period, name in zip(periods, members, strict=True):
        part = rows[members[name]]
        with about(name):
            if part.empty:
                warn("No aged fish fall in this period.")
                continue
            limit = period.min_size.to(fish.unit) if period.min_size else part["min_size"].median()
            stated = section.fills if period.fills is None else period.fills
            fills = default_fills(not curve.doubtful, limit > 0, offset)
            if stated is not None:
                fills = [rule.model_dump(exclude_none=True) for rule in stated]
            first = int(rows["calendar_age"].min())
            table = support.length_at_age(part, plus, "calendar_age", "length", "_weight", first)
            table = support.fill_length_at_age(table, fills, curve, section.min_n, limit)
            tables[name] = mark_plus(table.reset_index(), plus)
            summary[name] = {
                "n": len(part),
                "min_size": limit,
                "rules": fills,
                "chosen": stated is None,
            }
            exact = part[~part["_age_plus"]]
            try:
                with collected():  # a doubtful landings curve is marked in its table
                    fit, by_age = support.landings_residuals(
                        exact, plus, calendar_age="calendar_age"
                    )
            except FitError as error:
                warn(f"No curve could be fitted to the landings. {error}")
                continue
            curves[name] = pd.DataFrame([{**fit.params, "note": "doubtful fit" * fit.doubtful}])
            residuals[name] = marked(mark_plus(by_age.reset_index(), plus), fit)
    if not tables:
        raise FitError("No aged fish fall in any period. Check the periods' dates.")
    parts = {"length_at_age": tables, "landings_curves": curves, "landings_residuals": residuals}
    stacked = {name: stack(part, "period") for name, part in parts.items() if part}
    return Outcome(stacked, {"periods": summary, "plus_group": plus, "offset": offset})
