"""A study's ageing error, from repeat reads, and the doubt that it puts on the key."""

import re
from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
import pandas as pd

import support
from agebook.files.layout import Layout
from agebook.files.read import Number, read_table
from agebook.files.source import Section, Source, as_list, entry
from agebook.files.values import fold
from agebook.kinds import Fault
from agebook.study.schema import Age, one_of
from agebook.study.topic import Run, Topic, stack
from agebook.study.topics.key import Key
from support.ageing_error import FORMS, AgeingErrorFit
from support.agreement import TESTS, checked_reads, reader_pairs
from support.display import number, p_clause
from support.errors import FitError, InputError, collected, warn

READ = Number(most=400, whole=True)


class Settings(Section):
    """Ageing error, from fish that were read more than once."""

    reads: Annotated[list[str], as_list] = entry(
        [], "The readers' headers. Default: read1, read2 and so on, or reader1, reader2."
    )
    file: Source | None = entry(None, "A file of the reads. Default: the file of aged fish.")
    form: Annotated[str, one_of("form", FORMS)] | None = entry(
        None, f"{', '.join(FORMS)}. Default: the one of lowest AIC that the reads determine."
    )
    oldest: Age | None = entry(None, "The oldest true age. Default: the oldest read.")


@dataclass(frozen=True, eq=False)
class AgeingError(Topic):
    """The reads, their agreement, and the SD at age. `fit` is None if the readers never differ."""

    name = key = "ageing_error"
    title = "Ageing error"
    section = Settings, entry(Settings(), "Ageing error. Needs repeat reads.")
    needs = "columns of repeat reads, such as read1 and read2"
    judges = ("key", "growth")
    assumes = (
        "The reads are independent, and right on average. "
        "Repeat reads cannot show a bias that all readers share."
    )

    reads: pd.DataFrame
    agreement: pd.Series
    fit: AgeingErrorFit | None
    fits: dict[str, AgeingErrorFit]

    @classmethod
    def compute(cls, run: Run, settings: Settings) -> Self | None:
        if (found := _reads(run, settings)) is None:
            return None
        reads = checked_reads(found).dropna(thresh=2)
        agreement, pairs = support.reader_agreement(reads), reader_pairs(reads)
        named = {f"{first} and {second}": both for (first, second), both in pairs.items()}
        rows = {name: support.reader_agreement(both) for name, both in named.items()}
        table = pd.DataFrame(rows | ({"all": agreement} if reads.shape[1] > 2 else {})).T
        table = table[next(iter(rows.values())).index].rename_axis("readers")
        _check_symmetry(named, table)
        bias = {name: support.age_bias(both).reset_index() for name, both in named.items()}
        tables = {"reader_agreement": table.reset_index(), "age_bias": stack(bias, "readers")}
        if (reads.min(axis=1) == reads.max(axis=1)).all():
            warn(
                f"The readers never differ in {len(reads):,} fish, so no SD can be estimated.",
                "Check that each read was made without sight of the other.",
                kind="no_disagreement",
                weight="caution",
            )
            return cls(tables, reads, agreement, None, {})

        oldest = settings.oldest or max(2, int(reads.max(axis=None)))
        fits, said = {}, {}
        for form in FORMS:
            with collected() as said[form]:
                fits[form] = support.fit_ageing_error(reads, form, oldest)
        sound = [
            form
            for form, fit in fits.items()
            if (fit.bse / fit.params).filter(regex="sd|cv").lt(0.5).all()
        ]
        form = settings.form or min(sound, key=lambda f: fits[f].aic, default="constant_cv")
        for notice in said[form]:
            warn(notice)
        fit = fits[form]
        _check_fit(fit, reads)
        forms = {form: fit.table().assign(llf=fit.llf, aic=fit.aic) for form, fit in fits.items()}
        tables["ageing_error"] = stack({f: t.reset_index() for f, t in forms.items()}, "form")
        tables["ageing_error"]["chosen"] = tables["ageing_error"]["form"] == form
        ages = np.arange(oldest + 1)
        at_age = {"age": ages, "sd": fit.sd(ages), "read_right": np.diag(fit.matrix())}
        tables["ageing_error_at_age"] = pd.DataFrame(at_age)
        tables["ageing_error_matrix"] = fit.matrix().add_prefix("read_").reset_index()
        if fit.converged and (key := run.peek(Key)):
            tables["ageing_error_blur"] = _blur(fit, key)
        return cls(tables, reads, agreement, fit, fits)

    def headline(self) -> str:
        n, agreed, acv = self.agreement[["n", "agreement", "acv"]]
        text = f"Readers agree on {agreed:.0f}% of {n:,.0f} fish, with an average CV of {acv:.1f}%."
        if not self.fit:
            return text
        age = int(self.reads.median(axis=None))
        return (
            f"{text} The SD of a read at age {age} is {number(float(self.fit.sd(age)), 2)} years."
        )


def _readers(layout: Layout, source: Source) -> list[str]:
    """The headers that are called read1 or reader1, and so on, or are mapped to such a name."""
    names = {fold(header): header for header in layout.named} | source.columns
    found = [head for name, head in names.items() if re.fullmatch(r"read(er)?[ _.]?\d+", name)]
    return list(dict.fromkeys(filter(None, found)))


def _unlike(read: pd.Series, age: pd.Series) -> bool:
    """A column called reader1 may hold the reader's own number."""
    both = pd.DataFrame({"read": read, "age": age}).dropna()
    return len(both) >= 10 and not both.corr().iloc[0, 1] > 0.3


def _reads(run: Run, settings: Settings) -> pd.DataFrame | None:
    """A column for each reader, from their own file or that of the aged fish."""
    asked = AgeingError.key in run.study.model_fields_set
    if source := settings.file:

        def headers(layout: Layout) -> list[str]:
            return settings.reads or _readers(layout, source)

        table = read_table(
            source,
            run.folder,
            lambda layout: dict.fromkeys(headers(layout), READ),
            settings.reads,
            lambda layout: sum(bool(layout.places(header)) for header in headers(layout)) > 1,
            "ageing_error.file",
        )
        reads = table.frame[headers(table.layout)]
        once = reads.index[reads.count(axis=1) < 2]
        run.account(table, "ageing error", pd.Series("fewer than two reads", once))
    elif fish := run.fish:
        names = settings.reads or _readers(fish.ages.layout, fish.source)
        reads = pd.DataFrame()
        for header in names if len(names) > 1 else []:
            if (read := fish.column("read", READ, header)) is None:
                raise InputError(fish.ages.layout.absent(header, header).notice.but(remedy=""))
            if not settings.reads and _unlike(read, fish.ages.frame["age"]):
                raise FitError(
                    f"Column '{header}' does not follow the ages, so it may not hold reads.",
                    "If it does, name the readers' columns under ageing_error.reads.",
                    kind=Fault.NOT_READS,
                )
            reads[header] = read
    else:
        return None
    if reads.shape[1] < 2 and asked:
        raise InputError(
            "Repeat reads need two columns.",
            "Name them with",
            kind=Fault.NO_READS,
            settings={"reads": ["<a header>", "<another>"]},
        )
    return reads if reads.shape[1] > 1 else None


def _check_symmetry(pairs: dict[str, pd.DataFrame], tests: pd.DataFrame) -> None:
    """Doubt the ages if two readers differ by more than chance, and by enough to matter."""
    found = []
    for name, both in pairs.items():
        p = tests.loc[name, [f"{test}_p" for test in TESTS]].min() * len(TESTS) * len(pairs)
        age, gap = both.mean(axis=1), both.iloc[:, 1] - both.iloc[:, 0]
        old = age >= age.quantile(0.75)  # by both reads, since either alone would show a false bias
        overall, in_old = gap.mean(), gap[old].mean()
        if p < 0.05 and (size := max(abs(overall) / 0.2, abs(in_old) / 0.4)) > 1:
            found.append((size, name, p, overall, in_old, abs(in_old) / age[old].mean()))
    if found:
        _, name, p, overall, in_old, share = max(found)
        where = f" in {len(found)} of {len(pairs)} pairs, most of all" if len(pairs) > 1 else ":"
        warn(
            f"Readers disagree systematically{where} {name} ({p_clause(p)}). "
            f"The second less the first averages {number(overall, decimals=2)} years, "
            f"and {number(in_old, decimals=2)} in the oldest quarter of the fish.",
            "Find which reader is right, on a reference set, before relying on these ages.",
            kind="reader_bias",
            weight="caution",
            affects=["ageing_error", "key", *(["growth"] if share > 0.1 else [])],
        )


def _check_fit(fit: AgeingErrorFit, reads: pd.DataFrame) -> None:
    if (doubt := (fit.bse / fit.params).filter(regex="sd|cv").min()) > 0.15:
        warn(
            f"From {fit.nobs:,} fish the SD of a read is known only to within {2 * doubt:.0%}.",
            "Read more fish twice.",
            kind="imprecise",
            weight="caution",
        )
    young, old = reads.min(axis=1), reads.max(axis=1)
    if (wild := old - young > 2 + 6 * fit.sd(young)).any():
        try:
            with collected():
                rest = support.fit_ageing_error(reads[~wild], fit.form, fit.oldest)
        except FitError:
            return
        ages = young[~wild].quantile([0.05, 0.5, 0.95])
        moved = np.abs(fit.sd(ages) / rest.sd(ages) - 1).max()
        warn(
            f"The reads of {wild.sum():,} fish are too far apart to be ordinary error. "
            f"Keeping them moves the SD by up to {moved:.0%}.",
            "Look for typing slips.",
            kind="wild_reads",
            weight="caution" if moved > 0.1 else "note",
        )


def _blur(fit: AgeingErrorFit, key: Key) -> pd.DataFrame:
    """The key's composition, and that composition misread once more, with a doubt if it matters."""
    fish = key.tables["age_composition"].groupby("age")["number"].sum()
    fish = fish.reindex(range(fish.index[-1] + 1), fill_value=0)
    p = fish / fish.sum()
    matrix = support.error_matrix(fit.sd(p.index)).to_numpy(copy=True)
    if key.fit.plus_group == p.index[-1] and p.iloc[-1]:
        # Only its youngest fish can be read out of a plus group: about as many as the age before.
        matrix[-1, :-1] *= min(1, p.iloc[-2] / p.iloc[-1])
        matrix[-1, -1] = 1 - matrix[-1, :-1].sum()
    table = pd.DataFrame({"proportion": p, "blurred": p @ matrix})
    table["se"] = np.sqrt(p * (1 - p) / key.fit.nobs)
    misread, change = 1 - p @ matrix.diagonal(), (table["blurred"] - p).abs()
    age = (p - table["blurred"]).idxmax()
    if misread > 0.2 or (change > np.maximum(0.02, 2 * table["se"])).any():
        share, blurred, se = table.loc[age]
        warn(
            f"Repeat reads show that about {misread:.0%} of fish are given the wrong age, "
            "which flattens strong year classes and fills weak ones. That much error, "
            f"applied once more, takes the share of age {age} from {share:.3f} to {blurred:.3f}, "
            f"against a sampling SE of about {se:.3f}.",
            "Give the assessment model the ageing-error matrix with these compositions.",
            kind="ageing_error",
            weight="caution",
            affects=["key"],
            facts={"misread": misread},
        )
    return table.reset_index()
