"""The catalogue is closed: every doubt has an entry, and every threshold has its tests."""

import ast
import re
import subprocess
import sys
from importlib import import_module
from pathlib import Path

import pytest
import yaml

import agebook.kinds
import support.kinds
from agebook.checks.catalogue import catalogue
from agebook.published import ROOT
from agebook.report.catalogue import sections
from agebook.study.run import TITLES
from tests.checks.sides import TESTED

for path in Path(__file__).parent.glob("test_*.py"):
    if path.stem != "test_catalogue":
        import_module(f"tests.checks.{path.stem}")  # which fills TESTED
LISTED = {
    kind for module in (support.kinds, agebook.kinds) for kind in (*module.Fault, *module.Note)
}
SOURCES = [path for package in ("support", "agebook") for path in (ROOT / package).rglob("*.py")]


@pytest.mark.parametrize("check", catalogue(), ids=lambda check: check.__name__)
def test_an_entry_is_whole_and_tested_on_each_side(check):
    assert "?" in check.__doc__ and re.fullmatch("[a-z_]+", check.kind)
    assert check.judges and set(check.judges) <= set(TITLES)
    assert check.remedy.endswith(".") != bool(check.sets)
    assert all(threshold.reason.endswith(".") for threshold in check.thresholds().values())
    assert {(check, name) for name in check.thresholds() or [None]} <= TESTED


def test_only_a_check_can_give_a_notice_a_weight():
    for path in SOURCES:
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Call) and getattr(node.func, "id", "") == "Notice":
                is_mechanism = path in (ROOT / "support/checks.py", ROOT / "support/errors.py")
                keywords = {keyword.arg: keyword.value for keyword in node.keywords}
                assert is_mechanism or not {"weight", None} & set(keywords), (path, node.lineno)
                assert not isinstance(keywords.get("kind"), ast.Constant), (path, node.lineno)


def test_mypy_refuses_a_misspelt_keyword_a_free_kind_and_a_doubt_with_no_entry(tmp_path):
    (tmp_path / "wrong.py").write_text("""from support.errors import warn
from support.kinds import Note
warn("Right.", kind=Note.SET_ASIDE)
warn("Wrong.", kind=Note.SET_ASIDE, wieght="do_not_use")
warn("Wrong.", kind=Note.SET_ASIDE, weight="do_not_use")
warn("Wrong.", kind="set_asside")
""")
    command = [sys.executable, "-m", "mypy", "--follow-imports=silent", tmp_path / "wrong.py"]
    said = subprocess.run(command, cwd=ROOT, capture_output=True, text=True).stdout
    assert re.findall(r"wrong.py:(\d): error", said) == ["4", "5", "6"], said


@pytest.mark.parametrize("module", [support.kinds, agebook.kinds], ids=["support", "agebook"])
@pytest.mark.parametrize("name", ["Fault", "Note"])
def test_every_kind_is_given_by_the_source_and_named_in_a_test(module, name):
    sources = [path.read_text(encoding="utf-8") for path in SOURCES]
    imported = re.compile(rf"from {module.__name__} import .*\b{name}\b")
    users = "".join(text for text in sources if imported.search(text))
    given = set(re.findall(rf"\b{name}\.([A-Z0-9_]+)", users))
    assert {kind.name for kind in getattr(module, name)} - given == set()

    named = set()
    for path in (ROOT / "tests").rglob("test_*.py"):
        text = path.read_text(encoding="utf-8")
        named.update(re.findall(r'"(\w+)"', text))
        named.update(member.lower() for member in re.findall(rf"{name}\.(\w+)", text))
    assert set(getattr(module, name)) - named == set(), "add a case to tests/test_kinds.py"


def test_released_kinds_keep_their_names():
    released = yaml.safe_load((ROOT / "tests/released/d776973/interface.yml").read_bytes())["kinds"]
    retired = {"sexes_pooled"}  # the screen replaced that check, and gives groups_differ
    assert set(released) - retired <= LISTED | {check.kind for check in catalogue()}


def test_the_guide_shows_every_check_and_threshold():
    page = "".join(sections())
    assert page.count("*Remedy:*") == len(catalogue())
    assert page.count("*Threshold") == sum(len(check.thresholds()) for check in catalogue())
