"""The catch, bins and compositions of Stock Synthesis's data file."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from agebook.export import biology, fleets
from agebook.export.blocks import Blocks
from agebook.export.sample_sizes import RULES, SAMPLE, sizes
from agebook.export.samples import Samples, by_sex, describe_sizes, may_export, tally
from agebook.export.scales import Scales
from agebook.files.values import fold
from agebook.kinds import Fault
from agebook.units import CATCH_UNITS
from support.columns import Array
from support.errors import InputError, listed

PARTS = {"all": 0, "discarded": 1, "retained": 2}


def write_timing(out: Blocks, samples: Samples) -> list[float]:
    """Each fleet's month, after a word on the subseasons that they need."""
    out.block("Timing")
    months = fleets.months(out, samples.fleets, samples.every_fish)
    needed = fleets.subseasons([months[place] for place in samples.every_fish["fleet"].unique()])
    if needed > fleets.SUBSEASONS[0]:
        out.tell(
            f"Set Nsubseasons to {needed}, in a model of one season. With fewer, "
            "the model compares these fish with its lengths at an earlier month."
        )
    else:
        out.note(f"In a model of one season, Nsubseasons of {needed} is enough for these months.")
    return months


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


def write_fish(out: Blocks, scales: Scales, samples: Samples | None, months: list[float]) -> None:
    """The bins, the ageing error and the compositions, in the order that the model reads them."""
    sexes, bins = out.results.study.export.sexes, scales.population_bins
    out.block("Population length bins")
    out.row(2, "length bin method: from a width, a first bin and a last")
    out.row(round(bins[1] - bins[0], 6), "width, cm")
    out.row(bins[0], "lower edge of the first bin")
    out.row(bins[-1], "lower edge of the last bin")
    out.yours("the switch for length compositions, and a line of their options for each fleet")
    rows = samples and _Rows(out, scales, samples, 2 if sexes else 1, months)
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
    out.yours("a line of options for each fleet's age compositions")
    if rows and len(rows.samples.aged):
        rows.ages()
        rows.mean_sizes()
    if samples:
        _write_retention(out, scales, samples)


def _write_retention(out: Blocks, scales: Scales, samples: Samples) -> None:
    """Size limits have no place in the data file, so the assessor is told what to do with them."""
    limited = fleets.write_limits(out, scales, samples.fleets, samples.every_fish, "cm")
    if limited:
        out.tell(
            f"Size limits shaped the samples of {listed(fleet.title for fleet in limited)}, and "
            "are listed at the end of data.txt. In the control file, give each such fleet a "
            "retention curve that rises at the limit, with a time block for each period. Export "
            "its landings with part: retained. "
            "If nothing in the model keeps the small fish out, "
            "the growth that it estimates is badly biased."
        )
    if parted := [fleet.title for fleet in samples.fleets if fleet.part != "all"]:
        out.tell(
            f"Without a retention curve, the model resets the part of {listed(parted)} to 0, "
            "and reads those fish as the whole catch."
        )


@dataclass(frozen=True, eq=False)
class _Rows:
    """Writes the samples as the model's rows."""

    out: Blocks
    scales: Scales
    samples: Samples
    sexes: int
    months: list[float]  # of each fleet

    @property
    def rule(self) -> str:
        return self.out.results.study.export.sample_size

    def describe(self) -> None:
        self.out.block("Compositions")
        self.out.note(
            "Part is 0 for all of the catch, 1 for discarded and 2 for retained.",
            "Set minsamplesize to 0.001, or the model will raise the smallest Nsamp.",
        )
        if self.sexes == 2:
            self.out.note(
                "Each row has the females' bins and then the males'. Sex is 3 for both, "
                "1 or 2 for one, and 0 for the sexes combined, which stand in the females' bins.",
                "A fleet's year is one row of lengths and one of marginal ages. If most of its "
                "fish were sexed, the rest are shared out by the sex ratio in their bin, or "
                "equally if it has none. If not, the sexes are combined.",
            )
        for fleet in self.samples.fleets:
            self.out.note(f"{fleet.title} is fitted to its {fleet.ages} ages.")

    def lengths(self) -> None:
        out, fish, edges = self.out, self.samples.measured, self.scales.length_bins
        out.block("Length compositions")
        if fish.empty or not may_export(out, "length"):
            return
        out.note(
            "Each row adds up to the number of fish measured. "
            "Bins are lower edges in cm; the first and last take all fish beyond them."
        )
        describe_sizes(out, self.samples.fleets, fish, "length", "length")
        out.row(len(edges), "N_LengthBins")
        out.row(edges)
        fish, size = by_sex(fish, "length_bin"), sizes(fish, SAMPLE, "length")
        counts = self._tally(fish, SAMPLE, "length_bin", "l", edges, fish["weight"])
        head = self._head(counts, fish).assign(Nsamp=size[self.rule])
        out.table("length_comps", head.join(_scaled(counts, size["fish"])))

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
        )
        describe_sizes(out, self.samples.fleets, fish, "age_bin", "age")
        out.tell(
            "Lbin_method 3 holds for the whole model. If your other conditional rows give "
            "bin numbers, change them to centimetres, or they will be misread with no error."
        )
        out.row(3, "Lbin_method: lengths")
        size = sizes(fish, SAMPLE, "age_bin")
        raised = by_sex(fish.assign(weight=fish["stands_for"]), "age_bin")
        counts = self._tally(raised, SAMPLE, "age_bin", "a", bins, raised["weight"])
        head = self._head(counts, raised, "marginal").assign(ageerr=1, Lbin_lo=-1, Lbin_hi=-1)
        head = head.assign(Nsamp=size[self.rule])
        out.table("age_comps", head.join(_scaled(counts, size["fish"])), ended=False)

        out.block("Conditional age-at-length")
        out.note(
            "These go on with the list above. They are numbers of aged fish in each length bin.",
            "Lbin_lo and Lbin_hi are the lower edges, "
            "in cm, of its first and last population bins.",
            f"Nsamp is, for a row's fish, {RULES[self.rule].format(value='age at length')}.",
        )
        fish = fish.assign(weight=1.0, male=fish["sex"] == 2)
        by, population = [*SAMPLE, "sex", "length_bin"], self.scales.population_bins
        counts = self._tally(fish, by, "age_bin", "a", bins)
        starts = np.searchsorted(population, self.scales.length_bins[1:] - 1e-6)
        low, high = population[np.append(0, starts)], population[np.append(starts - 1, -1)]
        place = counts.index.get_level_values("length_bin")
        head = self._head(counts, fish, "conditional")
        head = head.assign(ageerr=1, Lbin_lo=low[place], Lbin_hi=high[place])
        size = sizes(fish, by, "age_bin", given="length_bin")
        out.table("caal", head.assign(Nsamp=size[self.rule]).join(counts))

    def mean_sizes(self) -> None:
        out, fish, bins = self.out, self.samples.aged, self.scales.age_bins
        out.block("Mean size-at-age")
        landed = out.usable("length_at_age")
        if not landed:
            return
        if "reweighting" in out.results.topics:
            fish = fish.assign(weight=fish["weight"] * out.results["reweighting"].weight)
        fish = by_sex(fish[fish["weight"] > 0], "age_bin")
        if unsexed := (fish["joint"] & (fish["sex"] == 0)).sum():
            out.note(f"Rows that are by sex leave out their {unsexed:,} unsexed fish.")
        fish = fish[~fish["joint"] | (fish["sex"] > 0)]
        fish = fish.assign(sex=fish["sex"] * fish["joint"])
        least = max(1, landed.settings.min_n)
        cells = sizes(fish, [*SAMPLE, "male", "age_bin"], "length", given="age_bin").reset_index()
        worth = cells[self.rule].where(cells["fish"] >= least, 0)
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
            "Mean lengths in cm, and then their sample sizes. Each of those is, "
            f"for its fish, {RULES[self.rule].format(value='length at age')}.",
            f"An age with fewer than {least} fish (length_at_age.min_n) is filled "
            "from the study's length-at-age, and has a sample size of 0, so that it is not fitted.",
            "A fleet that is fitted to conditional ages is negative here, since they say the same.",
        )
        out.row(1, "Use_MeanSize-at-Age_obs")
        head = self._head(n, fish, "marginal").assign(ageerr=1, ignore=2)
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
        shares = [1 - fish["male"], fish["male"]][: self.sexes]
        sums = pd.concat([tally(fish, by, column, len(bins), value * s) for s in shares], axis=1)
        letters = "fm" if self.sexes == 2 else letter
        return sums.set_axis([f"{start}{edge:g}" for start in letters for edge in bins], axis=1)

    def _head(
        self, table: pd.DataFrame, fish: pd.DataFrame, kind: str | None = None
    ) -> pd.DataFrame:
        """The fields that start each row. A fleet is negative if it is not fitted to this kind."""
        rows = table.index.to_frame()
        if "sex" not in rows:
            rows["sex"] = 3 * fish.groupby(SAMPLE)["joint"].first()
        own = [self.samples.fleets[place] for place in rows["fleet"]]
        return rows[["year"]].assign(
            month=[self.months[place] for place in rows["fleet"]],
            fleet=[f.number if kind in (None, f.ages) else -f.number for f in own],
            sex=rows["sex"],
            part=[PARTS[fleet.part] for fleet in own],
        )


def _scaled(counts: pd.DataFrame, totals: pd.Series) -> pd.DataFrame:
    return counts.mul(totals / counts.sum(axis=1), axis=0).round(4)
