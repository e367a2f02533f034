"""A study's ageing error, from repeat reads, and the doubt that it puts on the key."""

from dataclasses import dataclass
from typing import Annotated, Self

import numpy as np
import pandas as pd

import support
from agebook.checks import ageing_error as checks
from agebook.files.source import Section, as_list, entry
from agebook.kinds import Fault
from agebook.study.reads import beside_fish, from_file
from agebook.study.schema import Age, RowSource, one_of
from agebook.study.topic import FishUsed, Run, Topic, stack
from agebook.study.topics.key import Key
from support.ageing_error import FORMS, AgeingErrorFit
from support.agreement import checked_reads, reader_pairs
from support.display import number
from support.errors import InputError, collected, warn

#: A form is chosen by default only if the SE of each of its SDs is below this share of it.
VAGUEST_FORM = 0.5


class Settings(Section):
    """Ageing error, from fish that were read more than once."""

    reads: Annotated[list[str], as_list] = entry(
        [], "The readers' headers. Default: read1, read2 and so on, or reader1, reader2."
    )
    file: RowSource | None = entry(None, "A file of the reads. Default: the file of aged fish.")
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
        found = _reads(run, settings)
        if found is None:
            return None
        reads = checked_reads(found).dropna(thresh=2)
        agreement = support.reader_agreement(reads)
        pairs = {f"{one} and {other}": both for (one, other), both in reader_pairs(reads).items()}
        by_pair = _agreement_table(pairs, agreement, readers=reads.shape[1])
        checks.check_symmetry(pairs, by_pair)
        bias = {name: support.age_bias(both).reset_index() for name, both in pairs.items()}
        tables = {"reader_agreement": by_pair.reset_index(), "age_bias": stack(bias, "readers")}
        if not checks.check_readers_differ(reads):
            return cls(tables=tables, reads=reads, agreement=agreement, fit=None, fits={})

        fit, fits = _fit_forms(reads, settings)
        checks.check_precision(fit)
        checks.check_wild_reads(fit, reads)
        tables |= _fit_tables(fit, fits)
        key = run.peek(Key) if fit.converged else None
        if key:
            blur, misread = _misread_again(fit, key)
            checks.check_composition(blur, misread)
            tables["ageing_error_blur"] = blur.reset_index()
        return cls(tables=tables, reads=reads, agreement=agreement, fit=fit, fits=fits)

    def fish_used(self) -> FishUsed:
        return FishUsed(int(self.agreement["n"]), "Fish that were read more than once")

    def headline(self) -> str:
        n, agreed, acv = self.agreement[["n", "agreement", "acv"]]
        text = f"Readers agree on {agreed:.0f}% of {n:,.0f} fish, with an average CV of {acv:.1f}%."
        if not self.fit:
            return text
        age = int(self.reads.median(axis=None))
        return (
            f"{text} The SD of a read at age {age} is {number(float(self.fit.sd(age)), 2)} years."
        )


def _reads(run: Run, settings: Settings) -> pd.DataFrame | None:
    """A column for each reader, from their own file or that of the aged fish."""
    if settings.file:
        table, reads = from_file(settings.file, settings.reads, run.study, run.folder)
        run.account(table, "ageing error")
    elif run.measured:
        reads = beside_fish(run.measured, settings.reads, run.study, run.folder)
    else:
        return None
    if reads.shape[1] >= 2:
        return reads
    if AgeingError.key in run.study.model_fields_set:  # the study asked for this topic
        raise InputError(
            "Repeat reads need two columns.",
            "If each read has a row, map fish, reader and age under columns. Or name them with",
            kind=Fault.NO_READS,
            settings={"reads": ["<a header>", "<another>"]},
        )
    return None


def _agreement_table(
    pairs: dict[str, pd.DataFrame], overall: pd.Series, readers: int
) -> pd.DataFrame:
    """A row for each pair of readers and, if there are more than two, one for them all."""
    if readers == 2:
        table = pd.DataFrame(dict.fromkeys(pairs, overall)).T
    else:
        rows = {name: support.reader_agreement(both) for name, both in pairs.items()}
        table = pd.DataFrame(rows).T
        table.loc["all"] = overall
    return table.rename_axis("readers")


def _fit_forms(
    reads: pd.DataFrame, settings: Settings
) -> tuple[AgeingErrorFit, dict[str, AgeingErrorFit]]:
    """The chosen fit, and that of every form. Only the chosen one's notices are given."""
    oldest = settings.oldest or max(2, int(np.ceil(reads.max(axis=None))))
    fits, notices = {}, {}
    for form in FORMS:
        with collected() as notices[form]:
            fits[form] = support.fit_ageing_error(reads, form, oldest)
    determined = [form for form in FORMS if (checks.relative_se(fits[form]) < VAGUEST_FORM).all()]
    best = min(determined, key=lambda form: fits[form].aic, default="constant_cv")
    chosen = settings.form or best
    for notice in notices[chosen]:
        warn(notice)
    return fits[chosen], fits


def _fit_tables(chosen: AgeingErrorFit, fits: dict[str, AgeingErrorFit]) -> dict[str, pd.DataFrame]:
    """Every form's estimates, and the chosen form's SD at age and matrix."""
    estimates = {
        form: fit.table().assign(llf=fit.llf, aic=fit.aic, chosen=fit is chosen).reset_index()
        for form, fit in fits.items()
    }
    ages, matrix = np.arange(chosen.oldest + 1), chosen.matrix()
    at_age = {"age": ages, "sd": chosen.sd(ages), "read_right": np.diag(matrix)}
    return {
        "ageing_error": stack(estimates, "form"),
        "ageing_error_at_age": pd.DataFrame(at_age),
        "ageing_error_matrix": matrix.add_prefix("read_").reset_index(),
    }


def _misread_again(fit: AgeingErrorFit, key: Key) -> tuple[pd.DataFrame, float]:
    """The key's composition beside itself misread once more, and the share of fish misread."""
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
    return table, 1 - p @ matrix.diagonal()
