"""The design matrix of the log-linear model, with its columns named as in Scott's Table 3."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import product
from typing import Self

import numpy as np
import pandas as pd

from support.checks import Check
from support.columns import Array
from support.errors import FitError, InputError, listed, nearest
from support.kinds import Fault

TERMS = ("ln(people)", "ln(abundance)", "year", "state", "mode", "year:state", "state:mode")
SCOTT = ("ln(people)", "state", "year:state", "state:mode")
#: A column of length 1 adds nothing if the earlier columns leave less of it than this.
_NOTHING_NEW = 1e-10


class PoolAbsent(Check):
    """Does a pool list a state that has no catch, as it would if the name were misspelt?"""

    kind = "pool_absent"
    judges = ("hindcast",)
    remedy = "Correct the name, or take it out of the pool."


class PoolName(Check):
    """Has a pool the name of a state that it does not list?"""

    kind = "pool_name"
    judges = ("hindcast",)
    remedy = "If that state belongs in the pool, list it there. If not, rename the pool with"
    sets = "hindcast.pool"


def pooled(pool: Mapping[str, Sequence[str]], states: Sequence[str]) -> dict[str, str]:
    """Each state's group: the pool that lists it, or else itself."""
    group_of = {str(state): name for name, members in pool.items() for state in members}
    if len(group_of) < sum(len(members) for members in pool.values()):
        raise InputError("A state is listed more than once in pool.", "Put each in one pool only.")
    absent = [state for state in group_of if state not in states]
    if absent:
        PoolAbsent.warn(
            f"The pool lists {listed(absent)}, "
            f"with no catch.{nearest(absent[0], states)} The states are: {listed(states, 20)}.",
            facts={"states": absent},
        )
    for name, members in pool.items():
        if members and name in states and name not in group_of:
            # Under that name the pool would take in the state, so it gets one of its own.
            new_name = "/".join(map(str, members))
            group_of |= dict.fromkeys(map(str, members), new_name)
            renamed = {new_name if other == name else other: pool[other] for other in pool}
            PoolName.warn(
                f"The pool of {listed(members)} has the name of another state, "
                f"{name}, which was kept out of it.",
                f"If {name} belongs in the pool, list it there. If not, rename the pool with",
                settings={"pool": renamed},
            )
    return {state: group_of.get(state, state) for state in states}


@dataclass(frozen=True)
class Design:
    """The terms, and the modes that each (pooled) state has, both in sorted order."""

    terms: Sequence[str]
    modes: dict[str, list[str]]

    @classmethod
    def of(cls, terms: Sequence[str], rows: pd.DataFrame) -> Self:
        """The design for the groups and modes in these rows."""
        pairs = set(zip(rows["group"].tolist(), rows["mode"].tolist(), strict=True))
        modes: dict[str, list[str]] = {}
        for group, mode in sorted(pairs):
            modes.setdefault(group, []).append(mode)
        return cls(terms=terms, modes=modes)

    def blocks(self, rows: pd.DataFrame, centred: bool = False) -> dict[str, dict[str, Array]]:
        """For each term, its columns. `rows` has year, group, mode, people and maybe abundance.

        The last level of a factor is the baseline, as in the paper. `centred` codes factors to
        sum to zero instead, which is what Type III tests need.
        """

        def factor(values: Array, levels: list[str]) -> dict[str, Array]:
            """A column for each level but the last."""
            baseline = (values == levels[-1]).astype(float) if centred else 0.0
            return {level: (values == level).astype(float) - baseline for level in levels[:-1]}

        year, group, mode = (rows[name].to_numpy() for name in ("year", "group", "mode"))
        in_state = {state: (group == state).astype(float) for state in self.modes}
        states = factor(group, list(self.modes))
        modes = factor(mode, sorted({name for names in self.modes.values() for name in names}))

        # Beside its main effect, an interaction holds contrasts with the baseline state.
        # Without it, every state has its own slope, or its own effects of mode.
        sloped = states if "year" in self.terms else in_state
        state_mode = {}
        if "mode" in self.terms:
            for state, name in product(states, modes):
                state_mode[f"state:mode {state} {name}"] = states[state] * modes[name]
        else:
            for state, levels in self.modes.items():
                for name, column in factor(mode, levels).items():
                    state_mode[f"state:mode {state} {name}"] = in_state[state] * column

        blocks = {
            "Intercept": {"Intercept": np.ones(len(rows))},
            "year": {"year": year},
            "state": {f"state {state}": column for state, column in states.items()},
            "mode": {f"mode {name}": column for name, column in modes.items()},
            "year:state": {f"year:state {state}": year * sloped[state] for state in sloped},
            "state:mode": state_mode,
        }
        for name in ("people", "abundance"):
            if name in rows:
                blocks[f"ln({name})"] = {f"ln({name})": np.log(rows[name].to_numpy())}
        return {term: blocks[term] for term in ["Intercept", *self.terms] if blocks[term]}

    def matrix(self, rows: pd.DataFrame, centred: bool = False) -> pd.DataFrame:
        """The columns of every term, side by side."""
        named: dict[str, Array] = {}
        for block in self.blocks(rows, centred).values():
            named |= block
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
        named = [(term, name) for term in order for name in blocks[term]]
        values = [blocks[term][name] for term, name in named]
        matrix = np.column_stack([column / (np.linalg.norm(column) or 1) for column in values])
        # The diagonal of R is how much of each column the earlier ones leave unexplained.
        unexplained = np.abs(np.linalg.qr(matrix).R.diagonal())
        for (term, name), size in zip(named, unexplained, strict=False):
            if size < _NOTHING_NEW:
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
