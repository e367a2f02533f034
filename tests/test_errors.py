import ast
import pickle

import pandas as pd
import pytest

import support
from agebook.published import ROOT
from agebook.study.wording import lines, worded
from support.errors import Notice, about, collected, warn

HELD = Notice("t0 is loose.", "Hold it with", kind="loose", settings={"fixed": {"t0": 0}}, se=6.8)


def test_one_notice_is_worded_for_python_and_for_a_study():
    assert HELD == "t0 is loose. Hold it with fixed={'t0': 0}."
    with collected() as notices, about("fish.csv", under="growth"):
        warn(HELD)
    assert worded(notices[0]) == "fish.csv: t0 is loose. Hold it with  growth.fixed: {t0: 0}"
    assert notices[0].facts == {"se": 6.8}


def test_labels_in_a_remedy_stay_text():
    notice = HELD.but(settings={"ages.where": {"fleet": ["a, b", "null", None, "No: 1"]}})
    assert lines(notice) == 'ages.where: {fleet: ["a, b", "null", null, "No: 1"]}'


def test_notices_and_errors_cross_processes():
    error = pickle.loads(pickle.dumps(support.FitError(HELD)))
    assert (str(error), error.notice.kind, error.notice.facts) == (HELD, "loose", {"se": 6.8})


def test_a_caught_warning_carries_its_notice():
    with pytest.warns(support.AgebookWarning) as caught:
        support.length_at_age(pd.DataFrame({"age": [1, 2], "length": [20, None]}))
    assert (caught[0].message.notice.kind, caught[0].filename) == ("set_aside", __file__)


def test_every_warning_has_a_kind_and_no_text_is_multiplied_by_a_flag():
    for path in (p for top in ("support", "agebook", "book") for p in (ROOT / top).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "warn" and node.args:
                is_new = isinstance(node.args[0], ast.Constant | ast.JoinedStr)
                assert not is_new or {"kind", None} & {k.arg for k in node.keywords}, (
                    path,
                    node.lineno,
                )
            if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult):
                words = getattr(node.left, "value", None)
                is_text = isinstance(node.left, ast.JoinedStr) or isinstance(words, str)
                assert not is_text, (path, node.lineno)


def test_a_misspelt_weight_is_refused():
    with pytest.raises(TypeError, match="Did you mean 'weight'"):
        warn("Wrong.", kind="odd", wieght="do_not_use")
    with pytest.raises(support.InputError, match="Did you mean 'do_not_use'"):
        warn("Wrong.", kind="odd", weight="dont_use")


def test_a_severe_notice_does_not_vanish_behind_a_mild_one_in_the_same_words():
    mild, severe = (Notice("Odd.", kind="odd", weight=weight) for weight in ("note", "do_not_use"))
    elsewhere = severe.but(affects=["key"])
    with collected() as notices:
        for notice in (mild, severe, mild, elsewhere, severe):
            warn(notice)
    assert [notice.weight for notice in notices] == ["note", "do_not_use", "do_not_use"]
    assert len({mild, severe, elsewhere}) == 3 and mild != severe
    assert mild == severe.at_most("note") == "Odd."
