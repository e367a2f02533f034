"""The design matrix of the log-linear model, with its columns named as in Scott's Table 3."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Self

import numpy as np
import pandas as pd

from support.columns import Array
from support.errors import FitError, InputError, listed, nearest, warn
from support.kinds import Fault

TERMS = ("ln(people)", "ln(abundance)", "year", "state", "mode", "year:state", "state:mode")
SCOTT = ("ln(people)", "state", "year:state", "state:mode")


def pooled(pool: Mapping[str, Sequence[str]], states: Sequence[str]) -> dict[str, str]:
    """Each state's group: the pool that lists it, or else itself."""
    members = [(str(state), name) for name, group in pool.items() for state in group]
    groups = dict(members)
    if len(groups) < len(members):
        raise InputError("A state is listed more than once in pool.", "Put each in one pool only.")
    if absent := [state for state in groups if state not in states]:
        warn(
            f"The pool lists {listed(absent)}, "
            f"with no catch.{nearest(absent[0], states)} The states are: {listed(states, 20)}.",
            "Correct the name, or take it out of the pool.",
            kind="pool_absent",
            weight="caution",
            facts={"states": absent},
        )
    for name, group in pool.items():
        if group and name in states and name not in groups:
            own = "/".join(map(str, group))
            groups |= dict.fromkeys(map(str, group), own)
            warn(
                f"The pool of {listed(group)} has the name of another state, "
                f"{name}, which was kept out of it.",
                f"If {name} belongs in the pool, list it there. If not, rename the pool with",
                kind="pool_name",
                weight="caution",
                settings={"pool": {own if n == name else n: g for n, g in pool.items()}},
            )
    return {state: groups.get(state, state) for state in states}


@dataclass(frozen=True)
class Design:
    """The terms, and the modes that each (pooled) state has, both in sorted order."""

    terms: Sequence[str]
    modes: dict[str, list[str]]

    @classmethod
    def of(cls, terms: Sequence[str], rows: pd.DataFrame) -> Self:
        """The design for the groups and modes in these rows."""
        modes: dict[str, list[str]] = {}
        for group, mode in sorted(
            set(zip(rows["group"].tolist(), rows["mode"].tolist(), strict=True))
        ):
            modes.setdefault(group, []).append(mode)
        return cls(terms, modes)

    def blocks(self, rows: pd.DataFrame, centred: bool = False) -> dict[str, dict[str, Array]]:
        """For each term, its columns. `rows` has year, group, mode, people and maybe abundance.

        The last level of a factor is the baseline, as in the paper. `centred` codes factors to
        sum to zero instead, which is what Type III tests need.
        """

        def factor(values: Array, levels: list[str]) -> dict[str, Array]:
            last = centred * (values == levels[-1]).astype(float)
            return {level: (values == level).astype(float) - last for level in levels[:-1]}

        year, group, mode = (rows[name].to_numpy() for name in ("year", "group", "mode"))
        each = {state: (group == state).astype(float) for state in self.modes}
        states = factor(group, list(self.modes))
        modes = factor(mode, sorted({m for ms in self.modes.values() for m in ms}))
        if "mode" in self.terms:
            crossed = {(s, m): x * y for s, x in states.items() for m, y in modes.items()}
        else:
            nested = {state: factor(mode, levels) for state, levels in self.modes.items()}
            crossed = {(s, m): each[s] * y for s in each for m, y in nested[s].items()}
        sloped = states if "year" in self.terms else each
        blocks = {
            "Intercept": {"Intercept": np.ones(len(rows))},
            "year": {"year": year},
            "state": {f"state {state}": x for state, x in states.items()},
            "mode": {f"mode {name}": x for name, x in modes.items()},
            "year:state": {f"year:state {state}": year * x for state, x in sloped.items()},
            "state:mode": {f"state:mode {s} {m}": x for (s, m), x in crossed.items()},
        }
        for name in ("people", "abundance"):
            if name in rows:
                blocks[f"ln({name})"] = {f"ln({name})": np.log(rows[name].to_numpy())}
        return {term: blocks[term] for term in ["Intercept", *self.terms] if blocks[term]}

    def matrix(self, rows: pd.DataFrame, centred: bool = False) -> pd.DataFrame:
        named = {n: x for block in self.blocks(rows, centred).values() for n, x in block.items()}
        return pd.DataFrame(np.column_stack(list(named.values())), columns=list(named))

    def log_catch(self, rows: pd.DataFrame, params: pd.Series) -> Array:
        """The model's prediction for each row, from coefficients that are named as the columns."""
        matrix = self.matrix(rows)
        return matrix.to_numpy() @ params[matrix.columns].to_numpy()

    def check(self, rows: pd.DataFrame) -> None:
        """Refuse a design that cannot be estimated, naming the term."""
        blocks = self.blocks(rows)
        # Factors come first, so that a covariate which merely repeats them gets the blame.
        order = sorted(blocks, key=lambda term: term.startswith("ln("))
        named = [(term, name, x) for term in order for name, x in blocks[term].items()]
        matrix = np.column_stack([x / (np.linalg.norm(x) or 1) for *_, x in named])
        new = np.abs(np.linalg.qr(matrix).R.diagonal())
        for (term, name, _), size in zip(named, new, strict=False):
            if size < 1e-10:
                raise FitError(
                    f"The term '{term}' cannot be estimated: "
                    f"its column '{name}' adds nothing to the others in these data.",
                    "Drop the term, pool states, or add years.",
                    kind=Fault.NOT_ESTIMABLE,
                    facts={"source": "catch"},
                )
        if len(rows) <= len(named):
            raise FitError(
                f"{len(rows)} catches cannot fit {len(named)} coefficients.",
                f"Drop the term '{self.terms[-1]}', pool states, or add years.",
                facts={"source": "catch"},
            )
