"""The five papers' printed tables, and where the project's other files live."""

from functools import cache
from pathlib import Path

import pandas as pd

from support.errors import check_choice

_PACKAGE = Path(__file__).resolve().parent
#: Holds `book/` and `data/`: a folder inside an installed wheel, or else the checkout.
ROOT = _PACKAGE / "_bundled" if (_PACKAGE / "_bundled").is_dir() else _PACKAGE.parent
#: A simulated study that the guide and the tests use. A fork leaves it alone: see `agebook.fork`.
EXAMPLE_STUDY = ROOT / "data" / "simulated" / "study.yml"


def table(name: str) -> pd.DataFrame:
    """A table of `data/published`, by the start of its file name, as in "chih2012_table2"."""
    return _read(name).copy()


@cache
def _read(name: str) -> pd.DataFrame:
    files = {path.stem: path for path in sorted((ROOT / "data" / "published").glob("*.csv"))}
    matches = [stem for stem in files if f"{stem}_".startswith(f"{name}_")]
    if len(matches) != 1:
        check_choice("published table", name, files)
    return pd.read_csv(files[matches[0]])


def shertzer_curve() -> dict[str, float]:
    """linf, k, t0 and sd of Shertzer and Ostrowski's population curve, in mm."""
    return table("shertzer2025_table1").set_index("parameter")["estimate"].to_dict()


def diaz_curves() -> dict[str, dict[str, float]]:
    """linf, k, t0 and sd of each of Diaz's fits, in mm, by the name of its data set."""
    return table("diaz2004_table1").set_index("data")[["linf", "k", "t0", "sd"]].to_dict("index")


def saul_curves() -> dict[str, dict[str, float]]:
    """linf, k, t0 and, where the curve is sloped, c of Saul and Ingram's curves, by region."""
    rows = table("saul_table1").set_index("region")
    return {region: row.dropna().to_dict() for region, row in rows.iterrows()}


def coastal_population() -> pd.DataFrame:
    """Scott's Table 1a: year, and a column of coastal-county population for each Gulf state."""
    return table("scott2004_table1a").drop(columns="total")
