import contextlib
import io
import json

import pandas as pd
import pytest

from agebook import published
from agebook.cli import main
from agebook.simulate.fish import trips

NASTY = r'=<script>alert(1)</script> $x$ | {ref}`a` **b** "c" \(y\) #panic()'
IDS = r"TRIP-\d|Lady \d"
STUDY = f"""
species: {json.dumps(NASTY)}
ages: fish.csv
key: {{by: fleet, replicates: 20}}
compare: {{by: fleet}}
reweight: true
design_effects: {{by: fleet, replicates: 20, unless: {{trip: [TRIP-0001, TRIP-9999]}}}}
size_limits: {{min: 200, unless: {{vessel: Lady 03}}}}  # Lady 03 had a permit
"""


@pytest.fixture(scope="session")
def hostile(tmp_path_factory):
    """The folder of a simulated study with markup in its labels, and its built report.

    Its user has an IPython start-up file and a matplotlibrc that would turn the axes magenta.
    """
    folder = tmp_path_factory.mktemp("hostile")
    fish = trips(published.shertzer_curve(), 40, 10, seed=5).drop(columns="min_size").round(2)
    fish["fleet"] = fish["trip"].map(lambda trip: [NASTY, "_CM", "- Survey"][trip % 3])
    fish["date"] = pd.Timestamp("2008-01-15") + pd.to_timedelta(fish["trip"] * 37, "D")
    fish["vessel"] = fish["trip"].map("Lady {:02d}".format)
    fish["trip"] = fish["trip"].map("TRIP-{:04d}".format)
    fish.loc[fish.index % 4 == 0, "age"] = None
    fish.to_csv(folder / "fish.csv", index=False)
    (folder / "study.yml").write_text(STUDY, encoding="utf-8")

    (startup := folder / "profile_default" / "startup").mkdir(parents=True)
    (startup / "00.py").write_text(f"open({str(folder / 'started')!r}, 'w').close()")
    (folder / "matplotlibrc").write_text("axes.facecolor: ff00ff")
    with pytest.MonkeyPatch.context() as patch, contextlib.redirect_stderr(io.StringIO()) as errors:
        patch.setenv("IPYTHONDIR", str(folder))
        patch.setenv("PYTHONSTARTUP", str(startup / "00.py"))
        patch.setenv("MATPLOTLIBRC", str(folder))
        status = main(["build", str(folder)])
    assert status == 0 and "warned" not in errors.getvalue(), errors.getvalue()
    return folder
