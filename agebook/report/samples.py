"""The tables and figures that describe a study's fish, before any method is applied to them."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from agebook.files.read import Table
from agebook.report import selections
from agebook.study import Results, about, privacy
from agebook.study.fish import Fish
from agebook.study.schema import Selection
from support import columns
from support.plot.theme import COLOURS, finish, panels, themed

#: With more sources, the table of samples has rows for each, and not columns.
MOST_ACROSS = 3
#: The oldest age that has a column of its own in the table of ages.
PLUS_GROUP = 15
UNKNOWN = "Not recorded"


@dataclass(frozen=True, eq=False)
class Samples:
    """The measured and the aged fish, by year and source."""

    results: Results
    fish: Fish

    @cached_property
    def source(self) -> str | None:
        return about.source_column(self.results.study, self.fish)

    @cached_property
    def dated(self) -> bool:
        return bool(self.fish.lengths.frame.reindex(columns=["year"])["year"].count())

    def _rows(self, table: Table, by: list[str]) -> pd.DataFrame:
        """A file's fish with text labels, and whether their stratum is too `thin` to publish."""
        rows = table.frame.reindex(columns=["length", "calendar_age", "trip"])
        for name, column in {"year": "year", "source": self.source}.items():
            labels = table.frame.reindex(columns=[column])[column]
            rows[name] = labels.astype("str").fillna(UNKNOWN)
        thin = privacy.in_thin_strata(table, columns.strata(rows, by)[0])
        return rows.assign(thin=thin & self.results.study.about.confidential)

    def counts(self) -> pd.DataFrame:
        """Trips, measured fish and aged fish by year and source, and in all. Withheld is blank."""
        by = [name for name, has in {"year": self.dated, "source": self.source}.items() if has]
        table = self._counts(by).reset_index()
        if len(by) == 2:
            table = pd.concat([table, self._counts(["source"]).reset_index().assign(year="All")])
        else:
            total = self._counts([]).assign(**dict.fromkeys(by, "All"))
            table = pd.concat([table, total]).drop(columns="all", errors="ignore")
        return table.reset_index(drop=True)

    def _counts(self, by: list[str]) -> pd.DataFrame:
        measured = self._rows(self.fish.lengths, by).assign(measured=1, aged=0)
        parts = [measured]
        if self.fish.has_ages:
            aged = self._rows(self.fish.ages, by).dropna(subset="calendar_age")
            parts.append(aged.assign(measured=0, aged=1))
        groups = pd.concat(parts).assign(all=0).groupby(by or "all")
        table = groups.agg(trips=("trip", "nunique"), measured=("measured", "sum"))
        if self.fish.has_ages and not all_aged(self.fish):
            table["aged"] = groups["aged"].sum()
        if not table["trips"].any():
            table = table.drop(columns="trips")
        return table.mask(groups["thin"].any() & bool(by), axis=0)

    def ages_by_year(self) -> pd.DataFrame:
        """The aged fish: `year`, `age`, `fish`, and their `proportion` of the year's."""
        rows = self._rows(self.fish.ages, ["year"]).dropna(subset="calendar_age")
        rows = rows[~rows["thin"] & (rows["year"] != UNKNOWN)]
        age = rows["calendar_age"].clip(upper=self.plus_group).astype(int).rename("age")
        table = rows.groupby([rows["year"].astype(int), age]).size().reset_index(name="fish")
        return table.assign(
            proportion=table["fish"] / table.groupby("year")["fish"].transform("sum")
        )

    @property
    def plus_group(self) -> int:
        return int(min(PLUS_GROUP, self.fish.oldest_known))

    @themed
    def length_frequency(self, unit: str) -> Figure:
        """A histogram of each source's measured fish, with the aged ones in front."""
        by = ["source"] if self.source else []
        measured = self._rows(self.fish.lengths, by)
        aged = self._rows(self.fish.ages, by).dropna(subset="calendar_age")
        sources = sorted(measured.loc[~measured["thin"], "source"].unique()) if by else []
        width = self.fish.bin_width(None)
        both = pd.concat([measured["length"], aged["length"]]).to_numpy()
        first, last = columns.length_bins(np.array([both.min(), both.max()]), width)
        edges = columns.bin_edges(np.arange(first, last + 2), width)
        grid = panels(sources or [""], share_y=False)
        for axes, source in zip(grid, sources or [None], strict=False):
            for rows, label, colour in [
                (measured, "Measured", "#b8b8b8"),
                (aged, "Aged", COLOURS[0]),
            ]:
                length = rows.loc[rows["source"] == source, "length"] if source else rows["length"]
                if len(length) and not (rows is measured and all_aged(self.fish)):
                    bins = columns.length_bins(length.to_numpy(), width) - first
                    counts = np.bincount(bins, minlength=len(edges) - 1)
                    look: dict[str, Any] = {"color": colour, "edgecolor": "white", "linewidth": 0.5}
                    axes.bar(edges[:-1], counts, width, align="edge", label=label, **look)
        return finish(grid, f"Length ({unit})", "Number of fish")


def across(counts: pd.DataFrame) -> pd.DataFrame:
    """`Samples.counts` with a row for each year, if it has few enough sources to fit a page."""
    if not {"year", "source"} <= set(counts) or counts["source"].nunique() > MOST_ACROSS:
        return counts
    # A source that was not sampled in a year has zeros, so that a blank means withheld.
    wide = counts.set_index(["year", "source"]).unstack("source", fill_value=0)
    wide = wide.reindex(counts["year"].unique())
    table = {}
    for source in sorted(counts["source"].unique()):
        own = wide.xs(source, axis=1, level="source")
        if "trips" in own:
            table[f"{source}: trips"] = own["trips"]
        fish = own["measured"].map("{:,.0f}".format, na_action="ignore")
        if "aged" in own:
            fish += own["aged"].map(" ({:,.0f})".format, na_action="ignore")
        table[f"{source}: fish{' (aged)' if 'aged' in own else ''}"] = fish
    return pd.DataFrame(table).reset_index()


def all_aged(fish: Fish) -> bool:
    return fish.has_ages and fish.ages is fish.lengths and len(fish.aged) == len(fish.ages.frame)


def fish_used(results: Results) -> pd.DataFrame:
    """For each analysis of fish: how many it used, what they had to have, and any selection."""
    rows = []
    for name in results.reported:
        topic = results[name]
        if used := topic.fish_used():
            settings = getattr(results.study, topic.key)
            chosen = (
                selections.in_words(results, settings) if isinstance(settings, Selection) else ""
            )
            rows.append((topic.title, used.n, f"{used.which}; {chosen}" if chosen else used.which))
    return pd.DataFrame(rows, columns=["Analysis", "Fish", "Which fish"])
