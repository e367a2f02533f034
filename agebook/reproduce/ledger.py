"""Gather the five papers' entries, and hold each claim of agreement to its tolerance."""

import pandas as pd

from agebook.reproduce import chih, diaz, saul, scott, shertzer
from support.errors import collected

PAPERS = {
    "Diaz 2004": diaz.entries,
    "Shertzer 2025": shertzer.entries,
    "Saul and Ingram": saul.entries,
    "Chih 2012": chih.entries,
    "Scott 2004": scott.entries,
}
AGREEING = ["reproduced", "calibrated", "simulated"]
STATUSES = [*AGREEING, "differs", "unavailable"]
#: The columns of `counts`. Only the first is evidence that our methods are the papers'.
COUNTED = ["method", "simulated", "calibration", "arithmetic", "differs", "unavailable"]


def recompute() -> pd.DataFrame:
    """paper, table, quantity, published, computed, tolerance, status, note and kind."""
    with collected():  # of chance outliers among simulated fish
        rows = [
            {"paper": paper, **e._asdict()} for paper, entries in PAPERS.items() for e in entries()
        ]
    return pd.DataFrame(rows)


def failures(ledger: pd.DataFrame) -> pd.DataFrame:
    """The rows that claim agreement, and are not within their tolerance."""
    within = (ledger["computed"] - ledger["published"]).abs() <= ledger["tolerance"]
    return ledger[ledger["status"].isin(AGREEING) & ~within]


def counted_as(ledger: pd.DataFrame) -> pd.Series:
    """Each row's kind if it agrees with a printed number, and otherwise its status."""
    return ledger["kind"].where(
        ledger["status"].isin(["reproduced", "calibrated"]), ledger["status"]
    )


def in_words(counts: pd.DataFrame) -> str:
    """How many printed values the methods recompute, and whose they are. See `counts`."""
    method = counts["method"]
    return (
        f"The methods recompute {method['All']} printed values. Of those, {method['Scott 2004']} "
        "are Scott's, after his slopes were calibrated to other years of the same table. "
        f"Shertzer and Ostrowski give {method['Shertzer 2025']}, and Chih {method['Chih 2012']}. "
        f"{method['Diaz 2004'] + method['Saul and Ingram'] or 'None'} are from Diaz et al. or "
        "from Saul and Ingram, whose results cannot be recomputed without their fish."
    )


def counts(ledger: pd.DataFrame) -> pd.DataFrame:
    """The number of rows of each paper, and of "All", with each row counted once."""
    table = ledger.groupby(["paper", counted_as(ledger)]).size().unstack(fill_value=0)
    table = table.reindex(index=list(PAPERS), columns=COUNTED, fill_value=0)
    table.loc["All"] = table.sum()
    return table.rename_axis(index="paper", columns=None)
