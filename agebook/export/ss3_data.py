"""The catch, bins and compositions of Stock Synthesis's data file."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from agebook.export import biology
from agebook.export.blocks import Blocks
from agebook.export.samples import SAMPLE, TRIPS_RULE, Samples, may_export, sizes, tally
from agebook.export.scales import Scales
from agebook.files.values import fold
from agebook.kinds import Fault
from agebook.units import CATCH_UNITS
from support.columns import Array
from support.errors import InputError

PARTS = {"all": 0, "discarded": 1, "retained": 2}


def write_catch(out: Blocks) -> None:
    out.block("Catch")
    hindcast = out.usable("hindcast")
    if not hindcast:
        return
    ours = hindcast.settings.catch_unit
    if fold(ours) not in CATCH_UNITS:
        raise InputError(
            f"The catch is in '{ours}', which cannot be converted to the model's units.",
            "Give it as fish, thousands of fish, kg, lb or tonnes, under hindcast.catch_unit.",
            kind=Fault.UNKNOWN_CATCH_UNIT,
        )
    scale, unit = CATCH_UNITS[fold(ours)]
    rows = hindcast.tables["hindcast"].query("model == 'B'")
    out.note(
        f"The hindcast: Model B's mean catch, in {unit}; the study's is in {ours}.",
        f"Set this fleet's catch_units to {1 if unit == 'tonnes' else 2}. "
        "Add the years of observed catch before the last row.",
        "catch_se is the SE of log catch. "
        "The years share their error, but the model takes them to be independent.",
    )
    table = rows[["year"]].assign(seas=1, fleet=out.results.study.export.catch_fleet)
    out.table("catch", table.assign(catch=rows["catch_mean"] * scale, catch_se=rows["se_log"]))


def write_fish(out: Blocks, scales: Scales) -> None:
    """The bins, the ageing error and the compositions, in the order that the model reads them."""
    sexes, bins = out.results.study.export.sexes, scales.population_bins
    out.block("Population length bins")
    out.row(2, "length bin method: from a width, a first bin and a last")
    out.row(round(bins[1] - bins[0], 6), "width, cm")
    out.row(bins[0], "lower edge of the first bin")
    out.row(bins[-1], "lower edge of the last bin")
    samples = Samples.of(out, scales, sexes)
    rows = samples and _Rows(out, scales, samples, 2 if sexes else 1)
    if rows:
        rows.describe()
        rows.lengths()
    out.block("Age bins")
    out.row(len(scales.age_bins), "N_age_bins")
    out.row(scales.age_bins, "the first and last take all fish beyond them")
    out.block("Ageing error")
    sd, ages = biology.reading_sd(out, scales.oldest), np.arange(scales.oldest + 1)
    out.note("A row of mean reads, which is age + 0.5 for an unbiased reader, and a row of SDs.")
    out.row(1, "N_ageerror_definitions")
    error = pd.DataFrame([ages + 0.5, sd], columns=[f"age{age}" for age in ages])
    out.table("ageing_error", error, ended=False)
    if rows and len(rows.samples.aged):
        rows.ages()
        rows.mean_sizes()


@dataclass(frozen=True, eq=False)
class _Rows:
    """Writes the samples as the model's rows."""

    out: Blocks
    scales: Scales
    samples: Samples
    sexes: int

    def describe(self) -> None:
        self.out.note(
            "Part is 0 for all of the catch, 1 for discarded and 2 for retained.",
            "Set minsamplesize to 0.001, or the model will raise the smallest Nsamp.",
        )
        if self.sexes == 2:
            self.out.note(
                "Each row has the females' bins and then the males'. Sex is 3 for both, "
                "1 or 2 for one, and 0 for fish of unknown sex, which stand in the females' bins."
            )
        for fleet in self.samples.fleets:
            name = f" ({fleet.name})" if fleet.name else ""
            self.out.note(f"Fleet {fleet.number}{name} is fitted to its {fleet.ages} ages.")

    def lengths(self) -> None:
        out, fish, edges = self.out, self.samples.measured, self.scales.length_bins
        out.block("Length compositions")
        if fish.empty or not may_export(out, "length"):
            return
        out.note(
            "Numbers of fish. "
            "Bins are lower edges in cm; the first and last take all fish beyond them.",
            "Nsamp is the sample's fish, "
            f"divided by its design effect for mean length. {TRIPS_RULE}",
        )
        out.row(len(edges), "N_LengthBins")
        out.row(edges)
        counts = self._tally(fish, SAMPLE, "length_bin", "l", edges)
        head = self._head(counts).assign(Nsamp=sizes(fish, SAMPLE, "length")["n"])
        out.table("length_comps", head.join(counts))

    def ages(self) -> None:
        """Marginal and conditional rows. The model reads them as one list."""
        out, fish, bins = self.out, self.samples.aged, self.scales.age_bins
        out.block("Age compositions")
        if not may_export(out, "age"):
            return
        out.note(
            "Marginal and conditional rows hold the same fish, so one kind has a negative fleet, "
            "which keeps it out of the likelihood. Choose with ages, under export.fleets.",
            "Marginal rows put the measured fish of a fleet and year through that year's own key, "
            "and add up to the number aged.",
            f"Nsamp is the aged fish, divided by their design effect for mean age. {TRIPS_RULE}",
        )
        out.row(3, "Lbin_method: lengths")
        counts = self._tally(fish, SAMPLE, "age_bin", "a", bins, fish["stands_for"])
        size = sizes(fish, SAMPLE, "age_bin")
        counts = counts.mul(size["fish"] / counts.sum(axis=1), axis=0).round(4)
        head = self._head(counts, "marginal").assign(ageerr=1, Lbin_lo=-1, Lbin_hi=-1)
        out.table("age_comps", head.assign(Nsamp=size["n"]).join(counts), ended=False)

        out.block("Conditional age-at-length")
        out.note(
            "These go on with the list above. They are numbers of aged fish in each length bin.",
            "Lbin_lo and Lbin_hi are the lower edges, "
            "in cm, of its first and last population bins.",
            "Nsamp is the row's fish, "
            f"divided by the design effect for age at a given length. {TRIPS_RULE}",
        )
        by, population = [*SAMPLE, "sex", "length_bin"], self.scales.population_bins
        counts = self._tally(fish, by, "age_bin", "a", bins)
        starts = np.searchsorted(population, self.scales.length_bins[1:] - 1e-6)
        low, high = population[np.append(0, starts)], population[np.append(starts - 1, -1)]
        place = counts.index.get_level_values("length_bin")
        head = self._head(counts, "conditional")
        head = head.assign(ageerr=1, Lbin_lo=low[place], Lbin_hi=high[place])
        size = sizes(fish, by, "age_bin", given="length_bin")
        out.table("caal", head.assign(Nsamp=size["n"]).join(counts))

    def mean_sizes(self) -> None:
        out, fish, bins = self.out, self.samples.aged, self.scales.age_bins
        out.block("Mean size-at-age")
        landed = out.usable("length_at_age")
        if not landed:
            return
        weights = out.results.topics.get("reweighting") and out.results["reweighting"].weight
        fish = fish.assign(weight=1.0 if weights is None else weights).query("weight > 0")
        least = max(1, landed.settings.min_n)
        cells = sizes(fish, [*SAMPLE, "sex", "age_bin"], "length", given="age_bin").reset_index()
        worth = cells["n"].where(cells["fish"] >= least, 0)
        n = self._tally(cells, SAMPLE, "age_bin", "a", bins, worth)
        n = n[n.any(axis=1)]
        if n.empty:
            out.leave_out(
                f"No year has {least} fish of one age in one fleet.",
                "Accept fewer, as with",
                {"length_at_age.min_n": 5},
            )
            return
        total, weight = (
            self._tally(fish, SAMPLE, "age_bin", "a", bins, fish["weight"] * value).loc[n.index]
            for value in (fish["length"], 1)
        )
        fills = landed.tables["length_at_age"].groupby("age")["filled_mean"].mean().dropna()
        fills = np.tile(
            np.interp(bins, fills.index, fills.clip(lower=fish["length"].min())), self.sexes
        )
        means = (total / weight).where(n > 0, fills[None].repeat(len(n), axis=0))
        out.note(
            "Mean lengths in cm, and then each one's sample size: "
            f"its fish, divided by the design effect for length at a given age. {TRIPS_RULE}",
            f"An age with fewer than {least} fish (length_at_age.min_n) is filled "
            "from the study's length-at-age, and has a sample size of 0, so that it is not fitted.",
            "A fleet that is fitted to conditional ages is negative here, since they say the same.",
        )
        out.row(1, "Use_MeanSize-at-Age_obs")
        head = self._head(n, "marginal").assign(ageerr=1, ignore=2)
        means = (means * float(self.scales.length(1))).round(4)
        out.table("mean_size_at_age", head.join(means).join(n.add_prefix("N_")))

    def _tally(
        self,
        fish: pd.DataFrame,
        by: list[str],
        column: str,
        letter: str,
        bins: Array,
        value: pd.Series | float = 1,
    ) -> pd.DataFrame:
        """Sums by row and bin, with the males' bins after the others."""
        place = fish[column] + len(bins) * (fish["sex"] == 2)
        sums = tally(fish.assign(place=place), by, "place", len(bins) * self.sexes, value)
        letters = "fm" if self.sexes == 2 else letter
        return sums.set_axis([f"{start}{edge:g}" for start in letters for edge in bins], axis=1)

    def _head(self, table: pd.DataFrame, kind: str | None = None) -> pd.DataFrame:
        """The fields that start each row. A fleet is negative if it is not fitted to this kind."""
        rows = table.index.to_frame()
        fleets = [self.samples.fleets[place] for place in rows["fleet"]]
        return rows[["year"]].assign(
            month=[fleet.month for fleet in fleets],
            fleet=[f.number if kind in (None, f.ages) else -f.number for f in fleets],
            sex=rows.get("sex", 3 * rows["sexed"]),
            part=[PARTS[fleet.part] for fleet in fleets],
        )
