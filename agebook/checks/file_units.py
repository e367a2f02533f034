"""Are a file's ages and lengths in the units in which they were read?"""

import re

import numpy as np
import pandas as pd

from agebook.checks.fish_file import FishFile
from agebook.files.table import Table, origin
from agebook.study import header_hints
from agebook.units import MILLIMETRES, convert_length
from support.checks import Check, Threshold

#: The "old" age of a file is this quantile, which a few recording errors cannot move.
_OLD = 0.95
#: Ages in months are often recorded to the half year.
_HALF_YEAR = 6
#: A larger file is thinned to about this many fish, which is ample for a share of 1%.
_ENOUGH_FISH = 20_000
#: Two files' lengths are apart if these quantiles of them do not overlap.
_CENTRAL = [0.05, 0.5, 0.95]


class AgeUnit(Check):
    """Are the ages in months or days, though they were taken as years?"""

    kind = "age_unit"
    judges = ("data",)
    worst = "do_not_use"
    remedy = "If they are years, set age_unit to years. If not, add"
    sets = "ages.age_unit"
    old_with_header = Threshold(
        3,
        "The 95th percentile of age, where the header names months or days. Ages that go no "
        "higher are too small for either, so the word is taken to mean something else.",
    )
    old_in_days = Threshold(
        150, "The 95th percentile of age. Hardly any fish lives so many years, so these are days."
    )
    old_in_months = Threshold(
        24,
        "The 95th percentile of age, for small fish. Few small species live so many years, but "
        "some do, so this is only a caution.",
    )
    median_in_months = Threshold(
        12,
        "The median age, for small fish. It must be high too, so that a long tail of old fish "
        "does not raise the doubt by itself.",
    )
    small_fish = Threshold(
        300, "The greatest length, in mm. Among larger species, such ages in years are common."
    )
    distinct_ages = Threshold(
        3,
        "The number of different ages, where all are multiples of 6. So few could be multiples "
        "by chance or by design.",
    )


def check_age_unit(file: FishFile) -> None:
    frame = file.table.frame
    if file.source.age_unit or "age" not in frame or not frame["age"].count():
        return
    age = frame["age"].dropna().to_numpy()
    old = np.quantile(age, _OLD)
    header = file.header("age")
    named = [unit for unit in ("months", "days") if header_hints.suggests(unit, header)]
    names_years = re.search("(?i)y(ea)?r", header)
    small = convert_length(frame["length"].max(), file.study.length_unit, "mm") < AgeUnit.small_fish
    if named and old > AgeUnit.old_with_header and not names_years:
        unit = named[0]
        why = f"The header '{header}' says that the ages are in {unit}"
    elif old > AgeUnit.old_in_days:
        unit = "days"
        why = f"Ages of {old:.0f} are common here, as if they were in days"
    elif small and old > AgeUnit.old_in_months and np.median(age) > AgeUnit.median_in_months:
        unit = "months"
        why = f"Ages of {old:.0f} are common here, as if they were in months"
    elif len(np.unique(age)) > AgeUnit.distinct_ages and not (age % _HALF_YEAR).any():
        unit = "months"
        why = f"Every age is a multiple of {_HALF_YEAR}, as if they were in months"
    else:
        return
    AgeUnit.warn(
        f"{why}, but they were taken as years, and so was every rate.",
        weight="do_not_use" if named or old > AgeUnit.old_in_days else "caution",
        settings=file.settings({"age_unit": unit}),
    )


def check_length_unit(file: FishFile) -> None:
    """Give the first doubt that applies, since one wrong unit would raise several."""
    if "length_unit" in file.source.columns:
        return
    named = header_hints.unit_in(file.header("length"))
    for header in header_hints.suggested("length_unit", file.table.headers):
        labels = file.try_column(header, "label")
        if labels is None:
            continue
        units = labels.map({text: header_hints.unit_in(text) for text in labels.dropna().unique()})
        if _check_unit_column(file, header, units):
            return
        if units.nunique() == 1 and not named:
            named = units.dropna().iloc[0]
    if _check_units_of_files(file) or _check_lengths_for_age(file):
        return
    _check_named_unit(file, named)


class UnitsMixedByColumn(Check):
    """Does a column of units show that the lengths are in more than one?"""

    kind = "mixed_units"
    judges = ("data",)
    worst = "do_not_use"
    remedy = "Convert each row with"
    sets = "ages.columns.length_unit"


def _check_unit_column(file: FishFile, header: str, units: pd.Series) -> bool:
    """Say whether there was a doubt."""
    log_medians = np.log(file.table.frame["length"].groupby(units).median())
    log_medians_mm = log_medians + np.log([convert_length(1, u, "mm") for u in log_medians.index])
    # The column may tell how lengths were taken before someone converted them. If so, converting
    # them again moves the medians apart.
    if len(log_medians) < 2 or not log_medians_mm.std() < log_medians.std():
        return False
    unit = file.study.length_unit
    UnitsMixedByColumn.warn(
        f"The lengths are in mixed units, by column '{header}', but all were taken as {unit}: "
        f"{(units.dropna() != unit).mean():.0%} of them are in another.",
        settings=file.settings({"columns.length_unit": header}),
    )
    return True


class UnitsMixedByFile(Check):
    """Do the fish of files that are read as one differ in length as two units do?"""

    kind = "mixed_units"
    judges = ("data",)
    worst = "do_not_use"
    remedy = "If the unit is the same, map length_unit to null. If not, check these and add"
    sets = "ages.length_unit"
    ratio_at_age = Threshold(
        2,
        "The ratio of two files' median lengths at the same age. The closest units, inches and "
        "cm, differ by 2.54, and growth within a stock seldom differs twofold.",
    )
    ratio_without_ages = Threshold(
        6,
        "The ratio of two files' median lengths, with no ages. One may hold juveniles and one "
        "adults, so only a ratio near that of cm to mm is doubted, and only as a caution.",
    )


def _check_units_of_files(file: FishFile) -> bool:
    """Say whether there was a doubt."""
    frame, names = file.table.frame, list(file.table.files)
    if len(names) == 1:
        return False
    aged = "age" in frame
    ratio = _times_shorter(frame["length"], frame).max()
    limit = UnitsMixedByFile.ratio_at_age if aged else UnitsMixedByFile.ratio_without_ages
    if not ratio > limit:  # it is NaN if no age is in two files
        return False
    as_written = frame["length"] / frame.get("_to_unit", 1)
    units = _likeliest_units(_times_shorter(as_written, frame))
    others = {names[i]: unit for i, unit in units.items() if unit != file.study.length_unit}
    UnitsMixedByFile.warn(
        "The lengths seem to be in mixed units: the fish of one file "
        f"are {ratio:.3g} times as long as those of another{' at the same age' if aged else ''}.",
        weight="do_not_use" if aged else "caution",
        settings=file.settings({"length_unit": others}),
    )
    return True


def _times_shorter(length: pd.Series, frame: pd.DataFrame) -> pd.Series:
    """For each file, how many times shorter its fish are than the longest file's, age for age."""
    if "age" in frame:
        ages = np.floor(frame["age"].where(frame["age"] >= 1))
    else:
        ages = np.zeros(len(frame))
    medians = length.groupby([ages, origin(frame.index).file]).median().unstack()
    medians = medians.dropna(thresh=2)  # a row for each age that two files have
    return medians.rdiv(medians.max(axis=1), axis=0).median().dropna()


def _likeliest_units(times_shorter: pd.Series) -> dict[int, str]:
    """Each file's unit. That with the largest numbers is in mm or cm, and the ratios tell which."""

    def misfits(finest: str) -> pd.DataFrame:
        """How far each file's ratio is from each unit's, on a log scale."""
        ratios = {unit: convert_length(times_shorter, finest, unit) for unit in MILLIMETRES}
        return pd.DataFrame({unit: np.log(ratio).abs() for unit, ratio in ratios.items()})

    best = min(misfits("mm"), misfits("cm"), key=lambda misfit: misfit.min(axis=1).sum())
    return best.idxmin(axis=1).to_dict()


class UnitsMixedAtAge(Check):
    """Are some fish so long or so short for their age that they must be in another unit?"""

    kind = "mixed_units"
    judges = ("data",)
    worst = "do_not_use"
    remedy = "Convert them, or give each file's unit under length_unit, or each row's with"
    sets = "ages.columns.length_unit"
    ratio = Threshold(
        5,
        "A fish's length over the median for its age, or the inverse. It is half of the factor "
        "between cm and mm, and far beyond the spread of fish past their first year.",
    )
    share_of_fish = Threshold(
        0.01, "The share of aged fish that are so far out. Fewer are taken as recording errors."
    )
    fewest_fish = Threshold(
        3, "The number of such fish. In a small file, one or two are taken as recording errors."
    )


def _check_lengths_for_age(file: FishFile) -> bool:
    """Say whether there was a doubt."""
    frame = file.table.frame
    if "age" not in frame:
        return False
    step = max(len(frame) // _ENOUGH_FISH, 1)
    age, length = frame["age"].to_numpy()[::step], frame["length"].to_numpy()[::step]
    past_first_year = age >= 1  # younger fish can truly differ fivefold
    age, length = np.floor(age[past_first_year]), length[past_first_year]
    # Sorted by age and then length, each age's median is in the middle of its run.
    order = np.lexsort([length, age])
    _, start, count = np.unique(age[order], return_index=True, return_counts=True)
    ratio = length[order] / np.repeat(length[order][start + count // 2], count)
    far = np.sum((ratio > UnitsMixedAtAge.ratio) | (ratio < 1 / UnitsMixedAtAge.ratio))
    if far < UnitsMixedAtAge.fewest_fish or far / len(age) < UnitsMixedAtAge.share_of_fish:
        return False
    UnitsMixedAtAge.warn(
        f"The lengths seem to be in mixed units: {far / len(age):.0%} of the aged fish "
        "are over five times as long as is usual for their age, or under a fifth.",
        settings=file.settings({"columns.length_unit": "<its header>"}),
    )
    return True


class NamedLengthUnit(Check):
    """Does the file name a unit of length other than the one in which it was read?"""

    kind = "length_unit"
    judges = ("data",)
    remedy = "State the file's unit with"
    sets = "ages.length_unit"


def _check_named_unit(file: FishFile, named: str | None) -> None:
    unit = file.study.length_unit
    if named and named != unit and file.source.length_unit is None:
        NamedLengthUnit.warn(
            f"The file says that its lengths are in {named}, but they were taken as {unit}.",
            settings=file.settings({"length_unit": named}),
        )


class AgedAndMeasuredUnits(Check):
    """Do the lengths of the aged and of the measured fish hardly overlap, as in two units?"""

    kind = "length_unit"
    judges = ("key", "design_effects", "reweighting", "growth")
    worst = "do_not_use"
    remedy = "State the unit with"
    sets = "lengths.length_unit"
    ratio = Threshold(
        2,
        "The ratio of the two files' median lengths, where the central 90% of each do not "
        "overlap. The closest units, inches and cm, differ by 2.54.",
    )


def check_aged_and_measured(ages: Table, lengths: Table, unit: str) -> None:
    if "_to_unit" in lengths.frame:  # the study has stated the unit
        return
    aged_low, aged_median, aged_high = np.quantile(ages.frame["length"], _CENTRAL)
    low, median, high = np.quantile(lengths.frame["length"], _CENTRAL)

    def misfit(file_unit: str) -> float:
        return abs(np.log(convert_length(median, file_unit, unit) / aged_median))

    apart = high < aged_low or aged_high < low
    if not apart or max(median / aged_median, aged_median / median) <= AgedAndMeasuredUnits.ratio:
        return
    likeliest = min(MILLIMETRES, key=misfit)
    settings = {"lengths.length_unit": likeliest}
    if likeliest == unit:  # no other unit suits the measured fish, so the aged ones are at fault
        settings = {"ages.length_unit": "<its unit>"}
    AgedAndMeasuredUnits.warn(
        f"The median length is {median:g} in {lengths.name} "
        f"and {aged_median:g} in {ages.name}, as if their units differed.",
        settings=settings,
    )
