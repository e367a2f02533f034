"""The hindcast's three inputs: catch, population and the abundance index."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

import numpy as np
import pandas as pd

from support import columns
from support.capacity import check_size
from support.columns import Array
from support.errors import InputError, check_choice, listed, nearest
from support.kinds import Fault

SERIES = ["state", "mode"]


@contextmanager
def _blame(source: str) -> Iterator[None]:
    """Give an error the fact `source`: which of the three inputs is at fault."""
    try:
        yield
    except InputError as error:
        raise type(error)(error.notice.but(facts={"source": source})) from None


def whole_years(values: pd.Series) -> Array:
    """Years as integers. A blank or a fraction is an error."""
    years = columns.numbers(values)
    bad = ~np.isfinite(years) | (years != np.round(years))
    if bad.any():
        raise InputError(
            f"The year in row {values.index[bad][0]} is {years[bad][0]}.", "Give whole years."
        )
    if len(years):
        check_size("years", np.ptp(years) + 1, "Look for a mistyped year.")
    return years.astype(int)


def _refuse_repeats(table: pd.DataFrame, key: list[str], what: str) -> None:
    twice = table[table.duplicated(key)]
    if len(twice):
        raise InputError(
            f"The {what} has more than one row for {columns.stratum_name(twice[key].iloc[0])}.",
            "Combine them into one.",
            kind=Fault.REPEATED_ROW,
            private=f"See row {twice.index[0]}.",
            facts={"rows": twice.index[:1]},
        )


@_blame("catch")
def read_catch(catch: pd.DataFrame) -> tuple[pd.DataFrame, pd.Series]:
    """The records (year, state, mode, catch), and the reason for each row that is not fitted.

    Catch is the `catch` column, or else `landings`, plus `discards` if any are given. A row
    that lacks either is set aside, since its catch would be too low. A zero is not fitted, but is
    among the records if its state and year have other catches.
    """
    parts = {part: columns.numbers(columns.column(catch, part)) for part in _catch_columns(catch)}
    total = sum(parts.values(), np.zeros(len(catch)))
    year = columns.numbers(columns.column(catch, "year"))
    faults = {"no year": np.isnan(year)}
    for name in SERIES:
        codes, _ = columns.label_codes(columns.column(catch, name))
        faults[f"no {name}"] = codes < 0
    for part, amount in parts.items():
        faults[f"no {part}"] = np.isnan(amount)
    for part, amount in parts.items():
        faults[f"impossible {part}"] = (amount < 0) | np.isinf(amount)
    keep, excluded = columns.screen(catch.index, faults | {"zero catch": total == 0})

    table = catch.loc[keep, SERIES].astype(str)
    table = table.assign(year=whole_years(catch.loc[keep, "year"]), catch=total[keep])
    if table.empty:
        raise InputError(
            "No row has a year, a state, a mode and a catch above zero.", "Check those columns."
        )
    _refuse_repeats(table, ["year", *SERIES], "catch")
    check_size("catch series", len(table[SERIES].drop_duplicates()), "Pool states or modes.")
    if "zero catch" in excluded.to_numpy():
        faulty = np.any(list(faults.values()), axis=0)
        zeros = catch[SERIES].astype(str).assign(year=year, catch=0.0)[(total == 0) & ~faulty]
        zeros = zeros[zeros["year"].isin(table["year"]) & zeros["state"].isin(table["state"])]
        table = pd.concat([table, zeros.astype({"year": int})]).drop_duplicates(["year", *SERIES])
    return table, excluded


def _catch_columns(catch: pd.DataFrame) -> list[str]:
    """The columns that add up to the catch."""
    has_discards = "discards" in catch and not catch["discards"].isna().all()
    if "catch" not in catch and "landings" in catch:
        return ["landings", "discards"] if has_discards else ["landings"]
    if has_discards and "landings" not in catch:
        raise InputError(
            "There are 'catch' and 'discards' columns, and catch may include the discards.",
            "Name it 'landings' if it does not; drop 'discards' if it does.",
        )
    return ["catch"]


@_blame("population")
def read_population(population: pd.DataFrame) -> pd.DataFrame:
    """Censuses, with a row a year and a column a state, from a long or a wide table."""
    if "year" not in population and population.index.name == "year":
        population = population.reset_index()
    if "year" not in population and "state" in population:  # a column for each census
        population = population.melt("state", var_name="year", value_name="people")
    table = population.assign(year=whole_years(columns.column(population, "year")))
    if "state" not in table:
        _refuse_repeats(table, ["year"], "population")
        return table.set_index("year").rename(columns=str).sort_index()
    table = table.assign(people=columns.numbers(columns.column(table, "people")))
    table = table.dropna(subset="state").astype({"state": str})
    _refuse_repeats(table, ["year", "state"], "population")
    return table.pivot(index="year", columns="state", values="people")


def annual_population(
    population: pd.DataFrame,
    years: Iterable[int],
    states: Iterable[str] | None = None,
    interpolation: str = "linear",
    extrapolate: bool = False,
) -> pd.DataFrame:
    r"""People in each year (rows) and state (columns), interpolated between censuses.

    .. math::

        P_y = P_a + (P_b - P_a) \frac{y - a}{b - a}

    Year :math:`y` lies between the censuses of years :math:`a` and :math:`b`. Geometric
    interpolation does the same with :math:`\ln P`.

    Parameters
    ----------
    population : DataFrame
        Long (year, state, people), or wide: year and a column for each state, or the reverse.
    interpolation : {"linear", "geometric"}
    extrapolate : bool
        Continue the first or last interval beyond the censuses. Otherwise such years are refused.

    References
    ----------
    Scott (2004), Estimates of historical red snapper recreational catch levels using US census data
    and recreational survey information, Data, Methods, & Results, and Table 1a.
    """
    census, wanted = read_population(population), np.array(list(years))
    table = {
        state: people_in(census, state, wanted, interpolation, extrapolate)
        for state in (census.columns if states is None else states)
    }
    return pd.DataFrame(table, index=pd.Index(wanted, name="year"))


@_blame("population")
def people_in(
    census: pd.DataFrame, state: str, years: Array, interpolation: str, extrapolate: bool
) -> Array:
    """One state's population in these years, from the output of `read_population`."""
    check_choice("interpolation", interpolation, ("linear", "geometric"))
    people = columns.numbers(columns.column(census, state)) if state in census else np.empty(0)
    if np.isnan(people).all():
        others = census.columns[census.notna().any()]
        raise InputError(
            "There is no population "
            f"for state '{state}'.{nearest(state, others)} The population table has: "
            f"{listed(others, 20)}.",
            "Add it, or give each state one name in both tables.",
            kind=Fault.NO_POPULATION,
        )
    counted = ~np.isnan(people)
    known, people = census.index.to_numpy()[counted], people[counted]
    bad = (people <= 0) | np.isinf(people)
    if bad.any():
        raise InputError(
            f"The population of {state} in {known[bad][0]} is {people[bad][0]:g}.",
            "Give a number above zero, or leave it blank.",
        )
    if len(known) < 2:
        raise InputError(f"{state} has only one census, in {known[0]}.", "Add another.")
    outside = np.unique(years[(years < known[0]) | (years > known[-1])])
    if len(outside) and not extrapolate:
        raise InputError(
            f"The censuses of {state} run from {known[0]} to {known[-1]}, "
            f"which leaves out {listed(outside, 3)}.",
            "Add censuses, narrow the years, or carry the censuses on with",
            kind=Fault.OUTSIDE_CENSUSES,
            settings={"extrapolate": True},
        )
    if interpolation == "geometric":
        return np.exp(_on_line(years, known, np.log(people)))
    line = _on_line(years, known, people)
    if (line <= 0).any():
        raise InputError(
            f"Extrapolation leaves {state} with no people in {years[line <= 0][-1]}.",
            "Narrow the years, or use",
            kind=Fault.NO_PEOPLE,
            settings={"interpolation": "geometric"},
        )
    return line


def _on_line(years: Array, known: Array, values: Array) -> Array:
    """Linear interpolation between the `known` years, with the end intervals carried on."""
    after = np.searchsorted(known, years).clip(1, len(known) - 1)
    before = after - 1
    rise, run = values[after] - values[before], known[after] - known[before]
    return values[before] + rise * (years - known[before]) / run


def abundance_index(surveys: pd.DataFrame, window: int = 3) -> pd.Series:
    r"""Scott's index: the running mean, over a year and the two before, of the averaged surveys.

    .. math::

        I_y = \frac{1}{w} \sum_{j=0}^{w-1} \bar S_{y-j}

    :math:`\bar S_y` is the average of the surveys in year :math:`y`, and :math:`w` is `window`.

    `surveys` has `year` and a column for each survey, all on one scale. A year's average uses
    the surveys it has. The index starts with the first full window; `fit_hindcast` carries that
    value backward.

    References
    ----------
    Scott (2004), Estimates of historical red snapper recreational catch levels using US census data
    and recreational survey information, Data, Methods, & Results.
    """
    years = whole_years(columns.column(surveys, "year"))
    _refuse_repeats(surveys, ["year"], "survey table")
    names = [name for name in surveys if name != "year"]
    values = {name: columns.numbers(columns.column(surveys, name)) for name in names}
    table = pd.DataFrame(values, index=years)
    if (table < 0).any(axis=None):
        raise InputError(
            f"A survey value in {table.min(axis=1).idxmin()} is negative.", "Make it blank."
        )
    average = table.mean(axis=1).dropna()
    if len(average) < window:
        raise InputError(
            f"The abundance index needs surveys in at least {window} years.", "Add more."
        )
    average = average.reindex(range(average.index.min(), average.index.max() + 1))
    index = average.rolling(window, min_periods=1).mean().iloc[window - 1 :]
    return index.rename("abundance").rename_axis("year")


@_blame("abundance")
def read_abundance(abundance: pd.Series | pd.DataFrame) -> pd.Series:
    """The index by year: a Series or an `abundance` column as it is, or else built from surveys."""
    if isinstance(abundance, pd.Series):
        abundance = abundance.rename("abundance").rename_axis("year").reset_index()
    if "abundance" not in abundance:
        return abundance_index(abundance).dropna()
    columns.column(abundance, "year")  # for its clear error, if there is none
    # A window of one year checks the index, and leaves it as it is.
    return abundance_index(abundance[["year", "abundance"]], window=1).dropna()


@_blame("abundance")
def abundance_at(index: pd.Series, years: Array) -> Array:
    """The index in these years, with its first value carried backward."""
    values = index.reindex(np.maximum(years, index.index[0])).to_numpy()
    bad = ~(values > 0)
    if bad.any():
        raise InputError(
            f"The abundance index has no value above zero for {listed(np.unique(years[bad]))}.",
            "Add surveys for those years, or leave the years out.",
        )
    return values


@dataclass(frozen=True, eq=False)
class Covariates:
    """What the model knows of any state in any year."""

    census: pd.DataFrame
    groups: dict[str, str]  # each state's pool, or its own name
    abundance: pd.Series | None
    interpolation: str
    extrapolate: bool

    def spans(self, rows: pd.DataFrame) -> pd.Series:
        """Whether each row's year is within reach of its state's censuses."""
        known = self.census.stack().dropna().index.to_frame(name=["year", "state"], index=False)
        years = known.groupby("state")["year"]
        first, last = rows["state"].map(years.min()), rows["state"].map(years.max())
        return rows["year"].between(first, last) | self.extrapolate

    def of(self, rows: pd.DataFrame) -> pd.DataFrame:
        """Rows of year and state, with their `group`, `people` and any `abundance`."""
        years, people = rows["year"].to_numpy(), np.empty(len(rows))
        codes, states = pd.factorize(rows["state"], sort=True)
        for code, state in enumerate(states):
            people[codes == code] = people_in(
                self.census, state, years[codes == code], self.interpolation, self.extrapolate
            )
        rows = rows.assign(
            group=np.array([self.groups[state] for state in states])[codes], people=people
        )
        if self.abundance is not None:
            rows["abundance"] = abundance_at(self.abundance, years)
        return rows
