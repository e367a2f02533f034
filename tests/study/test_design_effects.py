import numpy as np
import pytest

from agebook.study import run_study
from agebook.study.wording import lines
from support import design_effect


@pytest.fixture
def effects(study):
    return lambda fish, more="": run_study(study(more, fish), only=["design_effects"])


def kinds(results):
    return {notice.kind: notice.weight for notice in results.doubts["design_effects"]}


def test_ordinary_trips_may_be_used_and_row_order_has_no_say(effects, stock):
    results, shuffled = effects(stock), effects(stock.sample(frac=1, random_state=0))
    assert not kinds(results)
    assert results.row_lists["dispersion"]["trip"].tolist() == sorted(set(stock["trip"]))
    for name in ("design_effect", "effective_size_curve"):
        np.testing.assert_allclose(*(r.tables[name].astype(float) for r in (results, shuffled)))


def test_few_trips_and_one_that_dwarfs_the_rest_are_doubts(effects, stock):
    assert kinds(effects(stock.head(80))) == {"few_trips": "caution"}
    joined = stock.assign(trip=stock["trip"].where(stock.index < 200, "unknown"))
    assert kinds(effects(joined))["few_trips"] == "caution"


def test_lengths_that_are_all_alike_give_no_result(effects, stock):
    results = effects(stock.assign(length=300.1))
    assert kinds(results)["undetermined"] == "do_not_use"
    assert results.tables["design_effect"]["deff"].isna().all()


def test_missing_ids_are_a_doubt_that_leaving_them_out_repairs(effects, stock):
    fish = stock.assign(trip=stock["trip"][:250])
    (doubt,) = effects(fish).doubts["design_effects"]
    repaired = effects(fish, lines(doubt))
    assert not kinds(repaired)
    assert repaired.tables["design_effect"].at[0, "deff"] == pytest.approx(
        design_effect(stock.head(250)).at[0, "deff"]
    )
