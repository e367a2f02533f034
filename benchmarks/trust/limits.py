"""Impose size limits on real fish, and see whether the correction gives back what they hid.

Usage: python -m benchmarks.trust.limits [FOLDER]. FOLDER holds the real files named below, and
defaults to AGEBOOK_REAL or ../shared/real. Only errors are written, to trust_limits.csv.

A limit is put at the 25th, 50th and 70th percentile of length. The curve is then compared with the
whole sample's mean at each age that has 25 fish, loses over a tenth of them, and keeps five.
"""

import os
import sys
from pathlib import Path

import pandas as pd

from agebook import published
from benchmarks.trust.harness import study

STOCKS = {
    "Black sea bass": ("black_sea_bass.csv", "Age", "TL"),
    "Lane snapper": ("lane_snapper.csv", "final_age", "fork_length_mm"),
    "Croaker": ("croaker.csv", "age", "tl"),
}


def errors(folder, stocks=STOCKS):
    """A row for each stock, limit and age: each fit's error in percent, and the verdict."""
    rows = []
    for stock, (file, age, length) in stocks.items():
        fish = (
            pd.read_csv(folder / file)[[age, length]].dropna().set_axis(["age", "length"], axis=1)
        )
        for percentile in (25, 50, 70):
            limit = fish["length"].quantile(percentile / 100)
            kept = fish[fish["length"] >= limit]
            results = study(f"ages: fish.csv\nsize_limits: {{min: {limit}}}", ["growth"], fish=kept)
            growth = results["growth"]
            fits = {"uncorrected": growth.model.variant(min_size=None, variance="constant_sd")}
            fits |= {
                name: growth.model.variant(variance=name) for name in ("constant_sd", "constant_cv")
            }
            fits["by_aic"] = min(fits["constant_sd"], fits["constant_cv"], key=lambda fit: fit.aic)
            fits["default"] = growth.fit
            for year, part in fish.groupby(fish["age"] // 1):
                left = (part["length"] >= limit).sum()
                if len(part) >= 25 and 5 <= left < 0.9 * len(part):
                    row = {"stock": stock, "percentile": percentile, "age": int(year)}
                    row |= {
                        "lost": 100 * (1 - left / len(part)),
                        "verdict": results.verdict("growth"),
                    }
                    for name, fit in fits.items():
                        row[name] = 100 * (
                            fit.predict(part["age"]).mean() / part["length"].mean() - 1
                        )
                    rows.append(row)
    return pd.DataFrame(rows).round(1)


if __name__ == "__main__":
    usual = os.environ.get("AGEBOOK_REAL", published.ROOT.parent / "shared" / "real")
    if not (folder := Path(sys.argv[1] if sys.argv[1:] else usual)).is_dir():
        print(f"Skipped: the real files are not in {folder}")
        raise SystemExit
    table = errors(folder)
    table.to_csv(
        published.ROOT / "data/benchmarks/trust_limits.csv", index=False, lineterminator="\n"
    )
    print(
        f"{len(table)} ages",
        table.loc[:, "uncorrected":].abs().agg(["mean", "max"]).round(1),
        sep="\n",
    )
