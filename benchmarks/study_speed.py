"""Time the commands, from start to exit.

Usage: python benchmarks/study_speed.py [black_sea_bass.csv]
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from support import published
from support.simulate.fish import trips

BASS = """
species: Black sea bass
ages: {{file: '{}', columns: {{length: TL, trip: collection}}}}
design_effects: {{by: year}}
compare: {{by: sex, where: {{sex: [F, M]}}}}
"""


def run(title, *arguments):
    start = time.perf_counter()
    command = [sys.executable, "-m", "support", *map(str, arguments)]
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(child.pid, 0)
    if status:
        raise SystemExit(f"{title} failed")
    print(
        f"{title}: {time.perf_counter() - start:.1f} s, {usage.ru_maxrss / 1e6:.2f} GB", flush=True
    )


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        study = folder / "study.yml"
        run("The whole book", "build", "--out", folder / "book")
        for path in sys.argv[1:]:
            study.write_text(BASS.format(Path(path).resolve()), encoding="utf-8")
            run("Black sea bass, tables", "tables", study)
            run("Black sea bass, report", "build", study)
        study.write_text("species: Simulated\nages: fish.csv\n")
        for rows in (100_000, 1_000_000):
            fish = trips(published.shertzer_curve(), rows // 20, 20).round(2)
            fish.to_csv(folder / "fish.csv", index=False)
            run(f"Tables of {rows:,} simulated fish", "tables", study)
