"""Build real reports: one from the installed wheel, and one full of hostile text."""

import base64
import html
import io
import re
import site
import subprocess
import sys
import venv
import zipfile

from bs4 import BeautifulSoup
from PIL import Image

from agebook import published
from tests.report.conftest import IDS, NASTY


def pages(folder):
    return {path.name: path.read_text(encoding="utf-8") for path in folder.glob("*.html")}


def test_the_wheel_builds_a_report_outside_the_checkout(tmp_path, stock, monkeypatch):
    monkeypatch.delenv("PYTHONPATH", raising=False)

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
    names = zipfile.ZipFile(wheel).namelist()
    assert all(name.startswith(("support/", "agebook/", "agebook-")) for name in names)
    assert {"agebook/report/paper/pdf.typ", "agebook/report/paper/word.xml"} <= set(names)
    run(*uv, "pip", "install", "--python", python, "--no-deps", wheel)
    # Borrow the dependencies of this environment. Its link to the checkout is not followed.
    (packages,) = work.glob("env/lib/*/site-packages")
    (packages / "borrowed.pth").write_text(site.getsitepackages()[0])
    assert "étude" in run(
        python, "-X", "utf8", "-c", "from agebook.published import ROOT; print(ROOT)"
    )

    stock.drop(columns="trip").to_csv(work / "poissons été.csv", index=False)
    run(command, "new", "étude 1", "--ages", "poissons été.csv")
    linf = re.search(r"L∞ = ([\d.]+)", run(command, "check", "étude 1/study.yml"))[1]
    run(command, "build", "étude 1/study.yml", "--out", "le rapport")
    built = pages(work / "le rapport")
    assert f"L∞ = {linf}" in built["index.html"] and "from 400 fish" in built["growth.html"]
    assert "Needs a trip column" in built["index.html"] and "design_effects.html" not in built
    assert not any("Red snapper" in page or "imulated data" in page for page in built.values())


def test_text_stays_text_and_ids_stay_out(hostile):
    built = pages(hostile / "report")
    assert html.escape(NASTY) in built["index.html"] and html.escape(NASTY) in built["key.html"]
    assert "reweighting.html" in built
    assert not any("<script>alert" in page for page in built.values())
    for file in (hostile / "report").rglob("*"):
        if file.is_file() and "_static" not in file.parts:
            content = file.read_bytes()
            assert not re.search(IDS.encode(), content), file
            assert str(hostile).encode() not in content, file
            assert file.stem not in ("excluded", "outliers", "dispersion", "fish")


def test_the_users_own_settings_do_not_reach_the_figures(hostile):
    assert not (hostile / "started").exists()
    page = pages(hostile / "report")["index.html"]
    image = Image.open(io.BytesIO(base64.b64decode(re.search(r'png;base64,([^"]+)', page)[1])))
    assert (255, 0, 255) not in {colour for _, colour in image.convert("RGB").getcolors(2**24)}


def test_a_report_is_small(hostile):
    assert sum(file.stat().st_size for file in (hostile / "report").rglob("*")) < 10_000_000


def test_the_summary_leads_with_a_figure_and_a_table_and_has_no_empty_section(hostile):
    summary = BeautifulSoup(pages(hostile / "report")["index.html"], "html.parser").article
    assert [figure["id"] for figure in summary("figure")] == [
        "fig-growth",
        "tab-results",
        "tab-values",
    ]
    assert all(section.select(".agebook") for section in summary("section"))
