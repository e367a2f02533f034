"""The checks of the age-length key, and its errors and notes."""

from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from agebook.checks import key as checks
from agebook.checks.key import BorrowedKey, CombinedKeyUnconfirmed, FlatLengths, ImpreciseAges
from agebook.study.quota import FlatTop
from agebook.study.sampling import SamplingDesign
from support import InputError, age_length_key, ages_from_curve, combined_key
from support.errors import collected
from support.keys import combined, logit
from support.keys.checks import CombinedKeyUnconverged, OneClass, StratumWithoutKey, UnagedClasses
from support.keys.key import AgeLengthKey, draws_and_gaps
from support.kinds import Fault, Note
from tests.checks.sides import each_side, found

AGED = pd.DataFrame({"age": [1, 1, 2, 2], "length": [210, 230, 230, 260], "year": 1})


def notices_of(call, *arguments, **named):
    with collected() as notices:
        call(*arguments, **named)
    return notices


def kinds(notices):
    return [notice.kind for notice in notices]


@each_side(OneClass, None, {25: None, 100: "caution"})
def test_one_length_class(value, expected):
    assert found(OneClass, notices_of(age_length_key, AGED, bin_width=value)) == expected


@each_side(StratumWithoutKey, None, {1: None, 2: "caution"})
def test_a_stratum_with_no_key(value, expected):
    notices = notices_of(age_length_key(AGED, by="year").apply, AGED.assign(year=value))
    assert found(StratumWithoutKey, notices) == expected


def measured(unaged, n=100, fleet="A"):
    """Fish of which this share is longer than any that was aged."""
    length = np.where(np.arange(n) < round(unaged * n), 400, 230)
    return pd.DataFrame({"length": length, "fleet": fleet})


@each_side(UnagedClasses, "largest_share", {0.04: "note", 0.06: "caution"})
def test_fish_in_unaged_classes(value, expected):
    (notice,) = notices_of(age_length_key(AGED).apply, measured(value))
    assert found(UnagedClasses, [notice]) == expected
    assert notice.effect == pytest.approx(value)


@each_side(UnagedClasses, "largest_in_stratum", {0.08: "note", 0.12: "caution"})
def test_one_stratums_fish_in_unaged_classes(value, expected):
    fish = pd.concat([measured(value), measured(0, 900, "B")])
    assert found(UnagedClasses, notices_of(age_length_key(AGED).apply, fish, "fleet")) == expected


@each_side(UnagedClasses, "unusable_share", {0.4: "caution", 0.6: "do_not_use"})
def test_most_fish_in_unaged_classes(value, expected):
    assert found(UnagedClasses, notices_of(age_length_key(AGED).apply, measured(value))) == expected


@each_side(CombinedKeyUnconverged, None, {3000: None, 3: "do_not_use"})
def test_a_combined_key_that_is_given_too_few_rounds(value, expected, monkeypatch):
    monkeypatch.setattr(combined, "_MOST_ROUNDS", value)
    fish = pd.concat([AGED, pd.DataFrame({"year": 2, "length": [210, 230, 230]})])
    assert found(CombinedKeyUnconverged, notices_of(combined_key, fish, "year")) == expected


def two_years(n, young=(0.5, 0.5)):
    """`n` aged fish a year, of which these shares are age 1. Length says nothing of age."""
    years = [
        pd.DataFrame({"year": year, "calendar_age": 1 + (np.arange(n) >= share * n)})
        for year, share in enumerate(young)
    ]
    return pd.concat([year.assign(length=length) for year in years for length in (210, 260)])


def borrowing(fish, own, smooth=False):
    key = age_length_key(fish, 25, 2, "calendar_age", by=own, smooth=smooth)
    return list(checks.borrowing(key, fish, fish, key.apply(fish, "year"), ["year"], own))


@each_side(BorrowedKey, None, {"year": None, "": "caution"})
def test_a_pooled_key(value, expected):
    notices = borrowing(two_years(50, (0.4, 0.6)), own=[value] if value else [])
    assert found(BorrowedKey, notices) == expected
    assert [notice.effect for notice in notices] == pytest.approx([0.1] if expected else [])


@pytest.mark.parametrize("smooth, made", [(False, [["year"]]), (True, [["year"], []])])
def test_the_studys_own_key_is_not_made_again(smooth, made, monkeypatch):
    asked = []

    def recorded(*arguments, by, weights):
        asked.append(by)
        return age_length_key(*arguments, by=by)

    monkeypatch.setattr(checks, "age_length_key", recorded)
    borrowing(two_years(50), own=[], smooth=smooth)
    assert asked == made


def test_draws_and_gaps_match_the_fish_once(monkeypatch):
    key, fish = age_length_key(AGED), measured(0.1)
    apart = key.resample(fish, cluster=None, replicates=5), key.gaps(fish)
    matches, match = [], AgeLengthKey._match
    monkeypatch.setattr(AgeLengthKey, "_match", lambda *a, **k: matches.append(a) or match(*a, **k))
    draws, gaps = draws_and_gaps(key, fish, None, None, 5, 0)
    assert len(matches) == 1
    np.testing.assert_allclose(draws.number, apart[0].number)
    pd.testing.assert_frame_equal(gaps, apart[1])


def combined_doubts(otoliths, shift):
    """For a combined key whose proportions are `shift` from those of each year's own otoliths."""
    fish = two_years(otoliths // 2)
    key = combined_key(fish, "year", 25, 2, "calendar_age")
    ages = key.apply(fish)
    ages["proportion"] += [shift, -shift, 0, 0]
    return list(checks.borrowing(key, fish, fish, ages, ["year"], ["year"]))


@each_side(CombinedKeyUnconfirmed, "largest_shift", {0.04: "note", 0.06: "caution"})
def test_a_combined_key_that_departs_from_the_otoliths(value, expected):
    assert found(CombinedKeyUnconfirmed, combined_doubts(100, value)) == expected


@each_side(CombinedKeyUnconfirmed, "fewest_otoliths", {36: "note", 24: "caution"})
def test_a_combined_key_with_few_otoliths_to_confirm_it(value, expected):
    assert found(CombinedKeyUnconfirmed, combined_doubts(value, 0)) == expected


@pytest.fixture
def flat():
    """The doubts about 100 fish, if the first so many are a stratum with a flat top."""

    def run(fish, chance):
        top = FlatTop(width=25, classes=8, fish=10, chance=chance)
        sampling = SimpleNamespace(quota=lambda part: top if len(part) == fish else None)
        frame = pd.DataFrame({"length": 300.0, "first": np.arange(100) < fish})
        return found(FlatLengths, list(checks.quota(sampling, frame, ["first"])))

    return run


@each_side(FlatLengths, "chance", {3e-5: "caution", 9e-5: None})
def test_classes_that_could_be_even_by_chance(value, expected, monkeypatch):
    monkeypatch.setattr("agebook.study.quota.chdtr", lambda df, _: np.full(len(df), value))
    measured = pd.DataFrame({"length": np.linspace(200, 600, 400)})
    assert found(FlatLengths, list(checks.quota(SamplingDesign(None), measured, []))) == expected


@each_side(FlatLengths, "unusable_chance", {1.4e-6: "caution", 0.7e-6: "do_not_use"})
def test_a_flat_top_in_all_the_fish(value, expected, flat):
    assert flat(100, value) == expected


@each_side(FlatLengths, "stratum_chance", {1.4e-5: None, 0.7e-5: "caution"})
def test_a_flat_top_in_one_stratum(value, expected, flat):
    assert flat(40, value) == expected


@each_side(FlatLengths, "smallest_stratum", {8: None, 12: "caution"})
def test_a_flat_top_in_a_small_stratum(value, expected, flat):
    assert flat(value, 1e-9) == expected


@each_side(ImpreciseAges, "largest_se", {0.025: None, 0.035: "caution"})
@pytest.mark.parametrize("column", ["se", "se_bootstrap"])
def test_the_standard_error_of_a_proportion(value, expected, column):
    ages = pd.DataFrame({"age": [1, 2], "proportion": 0.5, "se": 0.001, "se_bootstrap": 0.001})
    ages.loc[1, column] = value
    assert found(ImpreciseAges, list(checks.precision(ages, []))) == expected


def test_a_stratum_of_one_trip_is_imprecise():
    ages = pd.DataFrame({"age": [1, 2], "proportion": 0.5, "se": 0.001, "se_bootstrap": np.nan})
    (notice,) = checks.precision(ages, [])
    assert notice.check is ImpreciseAges and "one trip" in notice.text


@pytest.mark.parametrize("old, expected", [(45, []), (55, [Note.LARGE_PLUS_GROUP])])
def test_a_plus_group_with_most_of_the_fish_is_noted(old, expected):
    ages = pd.DataFrame({"age": [1, 2], "number": [100 - old, old]})
    assert kinds(checks.plus_group(ages, 2, None)) == expected


def test_the_notes_on_measured_fish():
    unlabelled = AGED.assign(fleet=["A", "A", "A", None])
    assert kinds(notices_of(age_length_key(AGED).apply, unlabelled, "fleet")) == [
        Note.BLANK_STRATUM
    ]
    curve = {"linf": 250, "k": 0.3, "t0": 0}
    assert kinds(notices_of(ages_from_curve, AGED, curve)) == [Note.BEYOND_LINF]


@pytest.mark.parametrize(
    "kind, call",
    [
        (Fault.NO_FISH, lambda: age_length_key(AGED.assign(age=np.nan))),
        (Fault.NO_FISH, lambda: age_length_key(AGED).apply(AGED.assign(length=np.nan))),
        (Fault.OTHER_FISH, lambda: combined_key(AGED, "year").resample(AGED[:2], cluster=None)),
        (Fault.NOT_CONVERGED, lambda: age_length_key(AGED, smooth=True).table()),
    ],
)
def test_the_kinds_of_error(kind, call, monkeypatch):
    monkeypatch.setattr(logit, "_MOST_STEPS", 1)
    with pytest.raises(InputError) as error:
        call()
    assert error.value.notice.kind == kind
