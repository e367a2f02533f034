"""Natural mortality at age."""

import pandas as pd
from matplotlib.figure import Figure

from support.plot.theme import AGE, Ax, finish, panels, style, themed


@themed
def natural_mortality(
    m: pd.Series | pd.DataFrame, target: float | None = None, *, ax: Ax = None
) -> Figure:
    """M by age, with a line for each column, and the constant M that they were scaled to."""
    (axes,) = panels(ax=ax)
    for i, (name, rates) in enumerate(pd.DataFrame(m).items()):
        label = "M at age" if name == "m" else str(name)
        axes.plot(rates, label=label, **style(i, markers=len(rates) <= 25))
    if target:
        axes.axhline(target, color="black", linewidth=0.8, label="Constant M")
    axes.set_ylim(0)
    return finish([axes], AGE, "M (per year)")
