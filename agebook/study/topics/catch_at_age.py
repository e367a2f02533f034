"""A study's catch at age: its key, applied to the expanded fish."""

from dataclasses import dataclass
from typing import Self

from agebook.checks.expansion import check_split
from agebook.checks.passing import Link
from agebook.study.topic import Run, Topic, mark_plus
from agebook.study.topics.expansion import Expansion
from agebook.study.topics.key import Key
from support import columns
from support.display import number


@dataclass(frozen=True, eq=False)
class CatchAtAge(Topic):
    """Numbers at age in each stratum of the key. With landings, they add up to them."""

    name, key = "catch_at_age", "expand"
    title = "Catch at age"
    section = Expansion.section
    needs = "expand, and a file of aged fish under ages"

    by: list[str]
    of_landings: bool  # or else only of the sampled trips
    plus_group: int | None

    @classmethod
    def compute(cls, run: Run, settings: object) -> Self | None:
        expansion = run.use(Expansion, Link())
        key = run.use(Key) if expansion else None
        if not (expansion and key):
            return None
        by, table = columns.names(key.settings.by), key.draws.numbers()
        of_landings = bool(expansion.settings.landings)
        if of_landings:
            fish = key.lengths
            landed = fish.groupby(columns.strata(fish, by)[0])["_landed"].any().to_numpy()
            table = table[landed.repeat(len(key.fit.ages))].reset_index(drop=True)
            check_split(fish[fish["_landed"]], by, expansion.by)
        return cls(
            tables={"catch_at_age": mark_plus(table, key.fit.plus_group)},
            by=by,
            of_landings=of_landings,
            plus_group=key.fit.plus_group,
        )

    def headline(self) -> str:
        totals = self.tables["catch_at_age"].groupby("age")["number"].sum()
        age = totals.idxmax()
        fish = "landed fish" if self.of_landings else "fish that the sampled trips caught"
        return (
            f"Of the {number(totals.sum(), decimals=0)} {fish}, "
            f"{totals.max() / totals.sum():.0%} were of the commonest age, "
            f"{age}{'+' if age == self.plus_group else ''}."
        )
