import os
import sys
from pathlib import Path

import pandas as pd
import pytest
from hypothesis import HealthCheck, settings

from agebook import published
from agebook.cli import main
from agebook.simulate.fish import landings, trips
from support.checks import Threshold

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")

REAL = Path(os.environ.get("AGEBOOK_REAL", published.ROOT.parent / "shared" / "real"))


def pytest_addoption(parser):
    parser.addoption("--scale-thresholds", type=float, help="see tests/checks/sides.py")


@pytest.fixture(autouse=True)
def scaled_threshold(request, monkeypatch):
    mark, scale = (
        request.node.get_closest_marker("threshold"),
        request.config.option.scale_thresholds,
    )
    if mark and scale and mark.args[1]:
        old = getattr(*mark.args)
        modules = [m for name, m in sys.modules.items() if name.startswith(("support", "agebook"))]
        for owner in [mark.args[0], *modules]:  # a shared threshold also has a name in its module
            for name in [name for name, value in vars(owner).items() if value is old]:
                monkeypatch.setattr(owner, name, Threshold(old * scale, old.reason))


@pytest.fixture(scope="session")
def real_path():
    """The path of one of other people's real data files, which are never committed."""

    def find(name):
        if not (REAL / name).exists():
            pytest.skip(f"the real data file {name} is not here; set AGEBOOK_REAL to its folder")
        return REAL / name

    return find


@pytest.fixture(scope="session")
def real(real_path):
    return lambda name: pd.read_csv(real_path(f"{name}.csv"))


@pytest.fixture
def truth():
    return published.shertzer_curve()


@pytest.fixture
def fish(truth):
    """Simulated fish, half of them under a limit."""
    return landings(truth, 1200, [0, 406.4], seed=3)


@pytest.fixture
def by_trip(truth):
    """Simulated fish in 60 trips."""
    return trips(truth, 60, 20, seed=4)


@pytest.fixture
def stock(truth):
    """A small simulated file's worth of fish, with labels and dates."""
    fish = trips(truth, 40, 10, seed=5).drop(columns="min_size").round({"age": 2, "length": 1})
    fish["fleet"] = fish["trip"].map(lambda trip: ["REC", "CM", "Survey"][trip % 3])
    fish["date"] = pd.Timestamp("2008-01-15") + pd.to_timedelta(fish["trip"] * 37, "D")
    fish["sex"] = ["F", "M"] * (len(fish) // 2)
    return fish.assign(trip=fish["trip"].map("TRIP-{:04d}".format))


@pytest.fixture
def study(tmp_path, stock):
    """Write a study of `stock`, or of other fish, with more lines of YAML."""

    def write(more="", fish=stock, ages="", file="fish.csv"):
        if isinstance(fish, pd.DataFrame):
            fish.to_csv(tmp_path / file, index=False)
        elif fish is not None:
            (tmp_path / file).write_bytes(fish if isinstance(fish, bytes) else fish.encode())
        path = tmp_path / "study.yml"
        path.write_text(f"species: Test\nages: {{file: {file}, {ages}}}\n{more}", encoding="utf-8")
        return path

    return write


@pytest.fixture
def agebook(capsys):
    """Run the command, and return its status and all that it printed."""

    def run(*arguments):
        status = main([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return run
