"""Does each trip id name one trip?"""

import re

import numpy as np
import pandas as pd

from agebook.checks.fish_file import FishFile
from agebook.files.table import origin
from support.checks import Check, Threshold, graded

#: A file is dated to the day if more than this share of its rows are.
_MOSTLY_DATED = 0.5
_YEAR_IN_NAME = re.compile(r"(?<!\d)(?:19|20)\d\d(?!\d)")
_CONSEQUENCE = (
    "If the numbers start again each year, "
    "different trips were merged, and standard errors are wrong."
)
_SHARE_OF_FISH = Threshold(
    0.1,
    "The share of fish whose trip id is in more than one year. Fewer are taken as mistyped dates "
    "or ids, which leave the number of trips much as it is.",
)


class TripSpansYears(Check):
    """Do trip ids come again in other years, as if their numbers start again each year?"""

    kind = "trip_spans_years"
    judges = ("data",)
    remedy = "If the numbers start again each year, make the id of the year and the trip with"
    sets = "ages.columns.trip"
    longest_days = Threshold(
        366,
        "The days from a trip's first fish to its last. A fish with only a year may be from any "
        "day of it, so a span up to a year proves nothing.",
    )
    longest_over_new_year = Threshold(
        180,
        "The same, for a trip in two years, where fish are dated to the day. A trip may cross "
        "the new year, but few last half a year.",
    )
    share_of_fish = _SHARE_OF_FISH


def check_trip_dates(file: FishFile) -> None:
    frame = file.table.frame
    if not file.has_plain_trips or "year" not in frame:
        return
    trip, trip_ids = pd.factorize(frame["trip"])
    # Each array by trip has one more place, for the fish with no trip, whose code is -1.
    places = len(trip_ids) + 1
    earliest, latest = np.full(places, np.inf), np.full(places, -np.inf)
    np.fmin.at(earliest, trip, frame["_first_day"].to_numpy())
    np.fmax.at(latest, trip, frame["_last_day"].to_numpy())
    days = latest - earliest
    too_long = days > TripSpansYears.longest_days
    dated_to_the_day = (frame["_first_day"] == frame["_last_day"]).mean() > _MOSTLY_DATED
    if dated_to_the_day and frame["year"].nunique() > 1:
        years = frame["year"].groupby(trip).nunique().reindex(range(places), fill_value=0)
        too_long |= (days > TripSpansYears.longest_over_new_year) & (years.to_numpy() > 1)
    too_long[-1] = False
    share = too_long[trip].mean()
    if share:
        header = file.header("trip")
        year_header = file.header("year") or file.header("date") or "<year>"
        TripSpansYears.warn(
            f"Of {len(trip_ids):,} trip ids, {too_long.sum():,} span years, "
            f"with {share:.0%} of the fish. {_CONSEQUENCE}",
            f"If each id is one sampling unit, map trip to [{header}]. If not, add",
            weight=graded(share, TripSpansYears.share_of_fish),
            settings=file.settings({"columns.trip": [year_header, header]}),
            facts={"sure": True},
        )


class TripInSeveralFiles(Check):
    """Do trip ids come again in another year's file, where no column gives the year?"""

    kind = "trip_spans_years"
    judges = ("data",)
    remedy = "Give each file a column of years, and list that under trip too."
    share_of_fish = _SHARE_OF_FISH


def check_trips_across_files(file: FishFile) -> None:
    frame, names = file.table.frame, list(file.table.files)
    if len(names) == 1 or not file.has_plain_trips or "year" in frame:
        return
    years_in_names = np.array([" ".join(_YEAR_IN_NAME.findall(name)) for name in names])
    year_of_file = pd.factorize(years_in_names)[0]
    year = pd.Series(year_of_file[origin(frame.index).file], frame.index)
    share = (year.groupby(frame["trip"]).transform("nunique") > 1).mean()
    if share:
        TripInSeveralFiles.warn(
            f"Trip ids with {share:.0%} of the fish come again in another year's file. "
            f"{_CONSEQUENCE}",
            f"If each id is one sampling unit, map trip to [{file.header('trip')}]. "
            "If not, give each file a column of years, and list that under trip too.",
            weight=graded(share, TripInSeveralFiles.share_of_fish),
        )
