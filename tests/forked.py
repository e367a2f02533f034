"""Fork the book for a stock with only ages and lengths, build it, and test it: `make fork`.

It works in a temporary copy, with this environment's libraries.
"""

import html
import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from agebook.published import ROOT
from agebook.simulate.fish import landings

SPECIES = "Made-up grunt"
#: Every test that reads a file under data/, or runs a notebook that does.
TESTS = [
    "tests/test_project.py",
    "tests/test_fork.py",
    "tests/study/test_rules.py",
    "tests/export/test_data.py",
    "tests/released",
]
NOTEBOOKS = "intro or guide or study_summary"


def main(fork):
    left_out = shutil.ignore_patterns(".*", "_build", "__pycache__", "fork.yml")
    shutil.copytree(ROOT, fork, ignore=left_out)
    env = os.environ | {"PYTHONPATH": str(fork)}

    def run(*arguments):
        subprocess.run([sys.executable, "-m", *arguments], cwd=fork, env=env, check=True)

    # With the example gone, nothing can depend on it.
    shutil.rmtree(fork / "data" / "example")
    (fork / "grunt").mkdir()
    fish = landings({"linf": 400, "k": 0.3, "t0": -0.5, "cv": 0.1}, 600, seed=1)
    fish[["age", "length"]].round(1).to_csv(fork / "grunt" / "fish.csv", index=False)
    study = f"species: {SPECIES}\nsimulated: true\nages: fish.csv\n"
    (fork / "grunt" / "study.yml").write_text(study)

    run("agebook", "fork", "grunt")
    run("agebook", "build")
    front = html.unescape((fork / "_build/html/book/intro.html").read_text("utf-8"))
    title = front.split("<title>")[1].split("</title>")[0]
    assert f"{SPECIES}: age, growth and catch" in title, title
    assert f"This copy reports {SPECIES}" in front and "from 600 fish" in front
    run("pytest", "-q", "-n", "2", *TESTS)
    run("tests.snapshots", "--check", "-q", "-n", "2", "-k", NOTEBOOKS)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(scratch, "fork"))
