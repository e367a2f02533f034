"""Build real reports: one from the installed wheel, and one full of hostile text."""

import html
import re
import site
import subprocess
import sys
import venv
import zipfile

from support import published

NASTY = '=<script>alert(1)</script> $x$ | {ref}`a` **b** "c"'


def pages(folder):
    return {path.name: path.read_text(encoding="utf-8") for path in folder.glob("*.html")}


def test_the_wheel_builds_a_report_outside_the_checkout(tmp_path, stock):
    def run(*command):
        done = subprocess.run(command, cwd=work, capture_output=True, text=True)
        assert done.returncode == 0, done.stderr
        return done.stdout

    work = tmp_path / "mon étude"
    venv.create(work / "env")
    python, command = work / "env/bin/python", work / "env/bin/agebook"
    uv = [sys.executable, "-m", "uv"]
    run(*uv, "build", "--wheel", "--python", sys.executable, "--out-dir", work, published.ROOT)
    (wheel,) = work.glob("*.whl")
    assert all(
        name.startswith(("support/", "agebook-")) for name in zipfile.ZipFile(wheel).namelist()
    )
    run(*uv, "pip", "install", "--python", python, "--no-deps", wheel)
    # Borrow the dependencies of this environment. Its link to the checkout is not followed.
    (packages,) = work.glob("env/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(site.getsitepackages()[0])
    assert "étude" in run(
        python, "-X", "utf8", "-c", "from support.published import ROOT; print(ROOT)"
    )

    stock.drop(columns="trip").to_csv(work / "poissons été.csv", index=False)
    run(command, "new", "étude 1", "--ages", "poissons été.csv")
    linf = re.search(r"L∞ = ([\d.]+)", run(command, "check", "étude 1/study.yml"))[1]
    run(command, "build", "étude 1/study.yml", "--out", "le rapport")
    built = pages(work / "le rapport")
    assert f"L∞ = {linf}" in built["index.html"] and "from 400 fish" in built["growth.html"]
    assert "Needs a trip column" in built["index.html"] and "design_effects.html" not in built
    assert not any("Red snapper" in page or "imulated data" in page for page in built.values())


def test_text_stays_text_and_ids_stay_out(agebook, study, stock, tmp_path):
    stock["fleet"] = stock["fleet"].replace({"REC": NASTY})
    stock["vessel"] = "Lady " + stock["trip"].str[-2:]
    stock.loc[stock.index % 4 == 0, "age"] = None
    stock.loc[1, ["age", "length"]] = [0.1, 900]
    path = study(
        "key: {by: fleet, replicates: 20}\ncompare: {by: fleet}\nreweight: true\n"
        "design_effects: {by: fleet, replicates: 20, unless: {trip: [TRIP-0001, TRIP-9999]}}\n"
        "size_limits: {min: 200, unless: {vessel: Lady 03}}  # Lady 03 had a permit"
    )
    path.write_text(path.read_text().replace("species: Test", f"species: '{NASTY}'"))
    status, _, errors = agebook("build", path)
    assert status == 0 and "warned" not in errors

    report = tmp_path / "report"
    built = pages(report)
    assert html.escape(NASTY) in built["index.html"] and html.escape(NASTY) in built["key.html"]
    assert "reweighting.html" in built and "1 fish is an outlier" in built["growth.html"]
    assert not any("<script>alert" in page for page in built.values())
    for file in report.rglob("*"):
        if file.is_file() and "_static" not in file.parts:
            content = file.read_bytes()
            assert not re.search(rb"TRIP-\d|Lady \d", content), file
            assert str(tmp_path).encode() not in content, file
            assert file.stem not in ("excluded", "outliers", "dispersion", "fish")
