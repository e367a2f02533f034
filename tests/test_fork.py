"""Pointing the book at another study. `make fork` builds and tests a whole fork."""

import pytest

from agebook import run_study
from agebook.fork import book_study, point_at
from agebook.report.study import is_example, title
from support import InputError


@pytest.fixture
def root(tmp_path):
    (tmp_path / "fork").mkdir()
    (tmp_path / "fork" / "pyproject.toml").touch()
    return tmp_path / "fork"


def test_the_book_reports_data_example_until_it_is_pointed_elsewhere(root, study):
    assert book_study(root) == root / "data/example/study.yml"
    path = study()
    assert point_at(path.parent, root) == "Test"
    assert (
        book_study(root).resolve() == path
        and str(root.parent) not in (root / "fork.yml").read_text()
    )


def test_a_broken_study_leaves_the_fork_as_it_was(root, study):
    with pytest.raises(InputError, match="Unknown key"):
        point_at(study("grwoth: {}"), root)
    assert not (root / "fork.yml").exists()
    (root / "fork.yml").write_text("stdy: x")
    with pytest.raises(InputError, match="agebook fork STUDY"):
        book_study(root)


def test_an_installed_copy_cannot_be_forked(tmp_path, study):
    with pytest.raises(InputError) as refused:
        point_at(study(), tmp_path)
    assert refused.value.notice.kind == "not_a_fork"


def test_a_forks_title_is_its_species_as_plain_text(study):
    path = study()
    path.write_text(path.read_text().replace("Test", "'<b>Grunt</b>'"))
    results = run_study(path, only="growth")
    assert not is_example(results) and title(results, " report") == "b Grunt b report"
