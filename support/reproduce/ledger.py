"""Gather the five papers' entries, and hold each claim of agreement to its tolerance."""

import pandas as pd

from support.errors import collected
from support.reproduce import chih, diaz, saul, scott, shertzer

PAPERS = {
    "Diaz 2004": diaz.entries,
    "Shertzer 2025": shertzer.entries,
    "Saul and Ingram": saul.entries,
    "Chih 2012": chih.entries,
    "Scott 2004": scott.entries,
}
AGREEING = ["reproduced", "calibrated", "simulated"]
STATUSES = [*AGREEING, "differs", "unavailable"]


def recompute() -> pd.DataFrame:
    """paper, table, quantity, published, computed, tolerance, status and note."""
    with collected():  # of chance outliers among simulated fish
        rows = [
            {"paper": paper, **e._asdict()} for paper, entries in PAPERS.items() for e in entries()
        ]
    return pd.DataFrame(rows)


def failures(ledger: pd.DataFrame) -> pd.DataFrame:
    """The rows that claim agreement, and are not within their tolerance."""
    within = (ledger["computed"] - ledger["published"]).abs() <= ledger["tolerance"]
    return ledger[ledger["status"].isin(AGREEING) & ~within]


def counts(ledger: pd.DataFrame) -> pd.DataFrame:
    """The number of rows, by paper and status."""
    table = pd.crosstab(ledger["paper"], ledger["status"], margins=True)
    return table.reindex(index=[*PAPERS, "All"], columns=STATUSES, fill_value=0).rename_axis(
        columns=None
    )
