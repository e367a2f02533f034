"""Saul and Ingram."""

from collections.abc import Iterator

from agebook import published
from agebook.reproduce.entries import Entry, recovered, unavailable
from agebook.simulate.fish import landings
from support import fit_growth


def entries() -> Iterator[Entry]:
    for seed, (region, truth) in enumerate(published.saul_curves().items()):
        fish = landings({**truth, "cv": 0.12}, 5000, youngest=0.5, seed=seed)
        curve = "sloped_von_bertalanffy" if "c" in truth else "von_bertalanffy"
        fit = fit_growth(fish, curve=curve, variance="constant_cv")
        note = "Refitted to simulated fish. Where there is a c, the formula is our reading."
        yield from recovered("Table 1", region, truth, fit, note)
    yield unavailable("Figures 1 to 6", "age frequencies and Z", "the aged and the measured fish")
