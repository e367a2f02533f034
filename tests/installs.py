"""Install agebook in a new environment, and run the main job with it outside the checkout.

    python -m tests.installs lowest wheel git

Each way needs the network and a few minutes, so they are run before a release, and not in CI.
"""

import argparse
import os
import shutil
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

import pandas as pd

from agebook.published import ROOT
from agebook.simulate import example
from agebook.study import run_study

WAYS = {
    "lowest": "the lowest version of each library that pyproject.toml allows",
    "wheel": "a wheel, with the newest libraries",
    "git": "the last commit, through pip and a git URL, with the newest libraries",
}
UV = [sys.executable, "-m", "uv"]
#: The exports need this, and the example study lacks it.
EXPORT = "export: {fleets: [{number: 1, where: {fleet: survey}}]}\n"


def run(folder, *command):
    """Run a command that cannot import from the checkout, and stop if it fails."""
    print("$", *command, flush=True)
    env = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    # An old library may hang where a new one works.
    done = subprocess.run(command, cwd=folder, env=env, stdout=subprocess.DEVNULL, timeout=600)
    if done.returncode:
        sys.exit(f"That failed, with status {done.returncode}.")


def install(way, folder):
    """Make an environment with agebook and its paper extra, and return its folder of commands."""
    venv.create(folder / "env", symlinks=os.name != "nt", with_pip=way == "git")
    commands = folder / "env" / ("Scripts" if os.name == "nt" else "bin")
    python = shutil.which("python", path=commands)
    uv_install = [*UV, "pip", "install", "--quiet", "--python", python]
    if way == "lowest":
        run(ROOT, *uv_install, "--resolution", "lowest-direct", ".[paper]")
    elif way == "wheel":
        run(ROOT, *UV, "build", "--quiet", "--wheel", "--python", python, "--out-dir", folder)
        (wheel,) = folder.glob("*.whl")
        run(folder, *uv_install, f"{wheel}[paper]")
    else:
        # An older pip takes no extra with a URL that has no host, so its libraries are named.
        project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
        wanted = [f"git+{ROOT.as_uri()}", *project["optional-dependencies"]["paper"]]
        run(folder, python, "-m", "pip", "install", "--quiet", "--no-compile", *wanted)
    return commands


def small_study(folder):
    """The example study, which runs nearly every method, with a sixth of its simulated trips."""
    shutil.copytree(
        ROOT / "data", folder / "data", ignore=shutil.ignore_patterns("report", "tables")
    )
    study = folder / "data" / "simulated"
    fish = example.with_life_history(example.red_snapper(n_trips=150)).drop(columns="min_size")
    fish.to_csv(study / "simulated_fish.csv", index=False)
    fish.to_excel(folder / "fish.xlsx", index=False)
    with open(study / "study.yml", "a", encoding="utf-8") as file:
        file.write(EXPORT)
    return study


def main_job(commands, folder):
    agebook, python = shutil.which("agebook", path=commands), shutil.which("python", path=commands)
    study = small_study(folder)
    run(folder, agebook, "new", "new", "--ages", "fish.xlsx")
    run(folder, python, "-m", "support", "check", "new")
    run(folder, agebook, "new", "from_r", "--ages", ROOT / "tests/cases/formats/fish.rds")
    run(folder, agebook, "tables", study)
    for model in ("ss3", "bam"):
        run(folder, agebook, "export", study, "--to", model, "--force")
    for format in ("html", "docx", "pdf"):
        run(folder, agebook, "build", study, "--format", format, "--out", format)
    for file in ("html/index.html", "docx/report.docx", "pdf/report.pdf"):
        assert (folder / file).stat().st_size > 10_000, file

    # Other versions of the libraries must not give other estimates.
    ours = run_study(study).tables
    for name in ("growth", "weight", "maturity"):
        theirs = pd.read_csv(study / "tables" / f"{name}.csv")
        columns = ["estimate", "se"]
        pd.testing.assert_frame_equal(theirs[columns], ours[name][columns], rtol=1e-5, obj=name)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    ways = "; ".join(f"{way}: {meaning}" for way, meaning in WAYS.items())
    parser.add_argument("ways", nargs="+", choices=WAYS, help=ways)
    for way in parser.parse_args().ways:
        with tempfile.TemporaryDirectory(prefix="agebook-") as scratch:
            main_job(install(way, Path(scratch)), Path(scratch))
        print(f"The main job runs from {WAYS[way]}.")
