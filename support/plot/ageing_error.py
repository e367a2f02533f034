"""Reader bias, and the SD of a read."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.figure import Figure

from support import agreement
from support.ageing_error import FORMS, AgeingErrorFit
from support.plot.theme import Ax, bars, finish, panels, style, themed, titled


@themed
def age_bias(reads: pd.DataFrame, *, ax: Ax = None) -> Figure:
    """For each pair of readers, the second's age less the first's: fish, and means with limits."""
    pairs = agreement.reader_pairs(agreement.checked_reads(reads))
    grid = panels([f"{second} less {first}" for first, second in pairs], ax=ax)
    for axes, both in zip(grid, pairs.values(), strict=False):
        cells = both.value_counts()
        first, second = cells.index.to_frame().to_numpy().T
        area = 6 + 150 * cells / cells.max()
        axes.scatter(first, second - first, area, "#bbbbbb", linewidths=0, label="Fish")
        table = agreement.age_bias(both)
        reach = (table["upper"] - table["mean"]).fillna(0)
        axes.axhline(0, color="black", linewidth=0.8)
        differs = table["p"] < 0.05
        series = {"Mean, with 95% limits": table[~differs], "Differs (p < 0.05)": table[differs]}
        for i, (label, rows) in enumerate(series.items()):
            if len(rows):
                bars(axes, rows.index, rows["mean"] - rows.index, reach[rows.index], i, label)
    widest = max(np.ptp(both.to_numpy(), axis=1).max() for both in pairs.values())
    grid[0].set_ylim(-widest - 0.7, widest + 0.7)
    return finish(grid, "Age by the first reader (years)", "Difference (years)")


@themed
def ageing_error(fits: AgeingErrorFit | Mapping[str, AgeingErrorFit], *, ax: Ax = None) -> Figure:
    """The SD of a read against true age, for one fit or several."""
    (axes,) = panels(ax=ax)
    for i, fit in enumerate(titled(fits).values()):
        ages = np.arange(fit.oldest + 1)
        axes.plot(ages, fit.sd(ages), label=FORMS[fit.form].label, **style(i))
    axes.set_ylim(0)
    return finish([axes], "True age (years)", "SD of a read (years)")
