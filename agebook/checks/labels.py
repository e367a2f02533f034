"""Do a file's labels mean what the study takes them to mean?"""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

import pandas as pd

from agebook.checks.fish_file import FishFile
from agebook.files.values import fold
from agebook.study import header_hints, rules
from agebook.study.schema import Selection
from support.checks import Check, Threshold, graded
from support.errors import listed, warn

#: A column with fewer rows than this for each label holds ids or remarks, and not species.
_ROWS_FOR_EACH_SPECIES = 3
#: With more pairs of labels than this, they are ids, which are often alike.
_MOST_PAIRS = 10_000
#: Lengths of words, in letters. Shorter words often differ by a letter on purpose.
_SHORTEST_ABBREVIATION = 3
_SHORTEST_MISSPELLING = 5
_SHORTEST_WITH_TWO_LETTERS_LOST = 9
_LONGEST_CODE = 6  # in capitals, as LUTCA and LUTCY


class SeveralSpecies(Check):
    """Does the file name several species, which were pooled?"""

    kind = "several_species"
    judges = ("data",)
    worst = "do_not_use"
    remedy = "Choose one, or list all that belong together, with"
    sets = "ages.where"
    share_of_others = Threshold(
        0.05,
        "The share of fish that are not of the commonest species. A few may be strays or other "
        "spellings. More rule the results out, unless a method selects or groups by species.",
    )


def check_species(file: FishFile) -> None:
    source = file.source
    if "species" in source.columns and source.columns["species"] is None:
        return
    headers = header_hints.suggested("species", file.table.headers)
    selected_by = {header for name in source.where for header in source.spellings(name)}
    if any(fold(header) in selected_by for header in headers):
        return
    for header in headers:
        labels = file.try_column(header, "label")
        if labels is None:
            continue
        counts = labels.value_counts()
        if 1 < len(counts) <= max(len(labels) / _ROWS_FOR_EACH_SPECIES, 2):
            _doubt_species(file, header, counts)
            return


def _doubt_species(file: FishFile, header: str, counts: pd.Series) -> None:
    ours = [name for name in file.source.mapped if fold(header) in file.source.spellings(name)]
    name = ours[0] if ours else fold(header)
    # Only a label that the study itself prints may stand in a published remedy.
    printed = [label for label in counts.index if fold(label) == fold(file.study.species)]
    label = printed[0] if printed else "<its name>"
    where = {f"where.{name}": label} if file.source.where else {"where": {name: label}}
    share = 1 - counts.iloc[0] / counts.sum()
    ruled_out = share >= SeveralSpecies.share_of_others and name not in file.study.named_columns()
    SeveralSpecies.warn(
        f"Column '{header}' names {len(counts):,} species, and all were pooled: "
        f"{share:.1%} of the fish are not of the commonest.",
        weight="do_not_use" if ruled_out else "caution",
        settings=file.settings(where),
        private=f"They are: {listed(f'{text} ({n:,})' for text, n in counts.items())}.",
        facts={"column": header},
    )


class LabelNA(Check):
    """Is NA a real code among others like it, such as North Atlantic, though read as missing?"""

    kind = "label_na"
    judges = ("data",)
    remedy = "If that is right, list NA under missing. If it is a label, add"
    sets = "ages.not_missing"
    share_of_rows = Threshold(
        0.02,
        "The share of rows with NA, in a file that has it in no other column. Fewer would make "
        "too small a group to change a pooled result.",
    )


def check_label_na(file: FishFile) -> None:
    table, source = file.table, file.source
    for name in sorted(file.study.named_columns().intersection(table.frame) - {"year", "trip"}):
        labels = table.frame[name]
        if not labels.hasnans or name in source.not_missing or "NA" in source.missing:
            continue
        if not all(re.fullmatch("[A-Z]{2,3}", str(text)) for text in labels.dropna().unique()):
            continue
        header = file.header(name)
        rows = table.text(header).matches("(?-i:NA)")  # in capitals only
        others = [other for other in table.headers if other != header]
        if rows.any() and not any(table.text(other).matches("NA").any() for other in others):
            LabelNA.warn(
                f"In {rows.sum():,} of {len(rows):,} rows, "
                f"column '{header}' holds NA among codes like it, and that was read as missing.",
                weight=graded(rows.mean(), LabelNA.share_of_rows),
                settings=file.settings({f"not_missing.{name}": "NA"}),
            )


class NearLabel(Check):
    """Is a label in the file nearly one that a size limit or a selection lists, as if misspelt?"""

    kind = "near_label"
    judges = ("data",)
    remedy = "If it is a misspelling, say what was meant with"
    sets = "ages.relabel"


def check_spelling(
    fish: pd.DataFrame,
    selections: Sequence[Selection],
    what: str,
    key: str,
    affects: Sequence[str] = (),
) -> None:
    """`what` names the selections in the message, and `key` is the file's place in the study."""
    if what == "size_limits":
        keep_apart = "give it a rule, with min: 0 for no limit"
    else:
        keep_apart = "list it under unless"
    for name in dict.fromkeys(name for s in selections for name in (*s.where, *s.unless)):
        stated = rules.listed_labels(selections, name).values()
        others = rules.unlisted_labels(fish, selections, name)
        if len(others) * len(stated) > _MOST_PAIRS:
            continue
        meant = {found: label for found in others for label in stated if _near(str(found), label)}
        if not meant:
            continue
        pairs = ", ".join(f"{wrong}: {right}" for wrong, right in meant.items())
        count = rules.real_labels(fish, name).isin(list(meant)).sum()
        notice = NearLabel.notice(
            f"For {count:,} of {len(fish):,} fish, the label in column '{name}' is nearly one "
            f"that {what} lists, but was not taken as it.",
            f"If it is another label, {keep_apart}. If it is a misspelling, add",
            settings={f"{key}.relabel.{name}": {"<as written>": "<as meant>"}},
            private=f"As written and as meant, they are {{{pairs}}}.",
            facts={"fish": count},
        )
        warn(notice.but(affects=affects) if affects else notice)


def _near(one: str, other: str) -> bool:
    """Do the labels differ by punctuation, by being cut short, or by a letter in a long word?"""
    has_letter = re.search(r"[^\W\d_]", one)
    if not has_letter or re.findall(r"\d+", one) != re.findall(r"\d+", other):
        return False
    words, other_words = re.findall(r"[^\W_]+", fold(one)), re.findall(r"[^\W_]+", fold(other))
    if "".join(words) == "".join(other_words):
        return True
    if len(words) != len(other_words):
        return False
    differing = [(a, b) for a, b in zip(words, other_words, strict=True) if a != b]
    if len(differing) != 1:
        return False
    short, long = sorted(differing[0], key=len)
    if len(short) < len(long):
        return _letters_lost(short, long)
    are_codes = one.isupper() and other.isupper() and len(long) <= _LONGEST_CODE
    return not are_codes and _letter_mistyped(short, long)


def _letter_mistyped(word: str, other: str) -> bool:
    """Is one letter wrong, or are two swapped?"""
    wrong = sum(a != b for a, b in zip(word, other, strict=True))
    swapped = wrong == 2 and sorted(word) == sorted(other)
    return len(word) >= _SHORTEST_MISSPELLING and (wrong == 1 or swapped)


def _letters_lost(short: str, long: str) -> bool:
    """Is the short word the start of the long one, or the long one less a letter or two?"""
    if len(short) >= _SHORTEST_ABBREVIATION and long.startswith(short):
        return not re.search("east|west|central", long)  # North is not short for Northeast
    kept = sum(block.size for block in SequenceMatcher(None, short, long).get_matching_blocks())
    may_lose_two = len(long) >= _SHORTEST_WITH_TWO_LETTERS_LOST and short[0] == long[0]
    return len(long) >= _SHORTEST_MISSPELLING and len(long) - kept <= (2 if may_lose_two else 1)
