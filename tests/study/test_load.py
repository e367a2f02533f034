import re
import shutil
from pathlib import Path

import pytest

from agebook import published
from agebook.simulate import catch
from agebook.study.load import load_study, reference
from agebook.study.run import run_study
from support import InputError

FORMAT_1 = Path(__file__).with_name("format1.yml")


def test_a_study_with_every_released_key_runs(tmp_path, stock):
    aged = stock[stock.index % 3 > 0].rename(columns={"length": "TL"})
    aged.to_excel(tmp_path / "fish.xlsx", sheet_name="fish", index=False)
    stock.drop(columns="age").to_csv(tmp_path / "lengths.csv", index=False)
    catch.catches(range(1981, 2001)).replace({"FL": "FLW"}).to_csv(tmp_path / "catch.csv")
    catch.surveys().to_csv(tmp_path / "surveys.csv", index=False)
    published.coastal_population().to_csv(tmp_path / "census.csv", index=False)
    results = run_study(shutil.copy(FORMAT_1, tmp_path))
    released = "growth comparison reweighting length_at_age key mortality design_effects hindcast"
    assert set(released.split()) <= set(results.topics)
    assert results.tables["growth"].set_index("parameter").at["t0", "estimate"] == pytest.approx(
        -0.41, rel=1e-9
    )
    assert results.tables["hindcast"]["year"].unique().tolist() == list(range(1970, 1982))


def test_every_key_is_explained():
    assert all(meaning for table in reference().values() for meaning in table["meaning"])


@pytest.mark.parametrize("page", ["own_data.md", "study_file.py"])
def test_the_guides_examples_are_valid(tmp_path, page):
    text = (published.ROOT / "book" / "guide" / page).read_text(encoding="utf-8")
    text = re.sub(r"(?m)^# ?", "", text) if page.endswith(".py") else text
    examples = re.findall(r"```yaml\n(.*?)```", text, re.S)
    assert examples
    for example in examples:
        needed = ["species: Test\n", "ages: fish.csv\n"]
        base = "".join(line for line in needed if f"\n{line.split()[0]}" not in f"\n{example}")
        (tmp_path / "study.yml").write_text(base + example)
        assert load_study(tmp_path / "study.yml")[0].ages


@pytest.mark.parametrize(
    "more, message",
    [
        ("size_limit: []", "Unknown key 'size_limit'. Did you mean 'size_limits'"),
        ("size_limits: [{min: 8, form: 1992}]", r"'size_limits\[1\].form'. Did you mean 'from'"),
        ("growht:", "Did you mean 'growth'"),
        ("growth: {variance: constant-sd}", "growth.variance: .*Did you mean 'constant_sd'"),
        ("size_limits: [{min: 8 cubits}]", r"size_limits\[1\].min: '8 cubits' is not a length"),
        ("size_limits: [{min: 8, from: 3/4/1992}]", "not a year or a date"),
        ("size_limits: [{min: 8, from: 2000, to: 1990}]", "Swap"),
        ("size_limits: [{from: 2000}]", "needs min or max"),
        ("key: {plus_group: ten}", "key.plus_group"),
        ("key: 5", "key: expected keys and values"),
        ("hindcast: {catch: a.csv}", "'hindcast.population' is missing"),
        ("species: Other", "Line 3 repeats the key 'species'"),
        ("key:\n\tby: year", "Line 4 is not valid YAML"),
        ("key: " + "[" * 5000, "nesting"),
        ("key: &a [*a]", "nesting"),
        (
            "a: &a0 [x, x]\n"
            + "".join(f"a{i}: &a{i} [{f'*a{i - 1}, ' * 9}]\n" for i in range(1, 9)),
            "Too many values",
        ),
        ("#" * 300_000, "Too many bytes"),
    ],
    ids=lambda value: value[:30],
)
def test_a_mistake_gets_its_key_and_the_nearest_name(study, more, message):
    with pytest.raises(InputError, match=f"study.yml: .*{message}"):
        load_study(study(more))


def test_a_study_saved_by_notepad_opens(study):
    path = study("length_unit: cm")
    path.write_bytes(path.read_text().replace("\n", "\r\n").encode("utf-16"))
    assert load_study(path)[0].length_unit == "cm"


def test_a_dotted_key_goes_into_its_section_and_wins(tmp_path):
    (path := tmp_path / "study.yml").write_text(
        "species: A\ngrowth.variance: constant_cv\nages: fish.csv\nreweight: true\n"
        "growth: {variance: constant_sd, fixed: {t0: 0}}\nages.columns.trip: null\nreweight.by: sex"
    )
    study = load_study(path)[0]
    assert (study.growth.variance, study.growth.fixed) == ("constant_cv", {"t0": 0})
    assert (study.ages.file, study.ages.columns) == ("fish.csv", {"trip": None})
    assert study.reweight.by == ["sex"]


def test_values_are_taken_as_people_mean_them(study):
    more = "length_unit: CM\nkey: {replicates: 1e3, fill: Smooth, bin_width: 1e1 MM}"
    loaded = load_study(study(more, ages="columns: {trip: NULL}, missing: [NULL]"))[0]
    assert (loaded.length_unit, loaded.key.replicates, loaded.key.fill) == ("cm", 1000, "smooth")
    assert loaded.key.bin_width[0].to("cm") == pytest.approx(1, rel=1e-9)
    assert loaded.ages.columns == {"trip": None} and loaded.ages.missing == ["NULL"]


@pytest.mark.parametrize(
    "more", ["ages.encoding: [a, b]", "ages.columns.age: [a, b]", "seed: [1, 2]"]
)
def test_a_list_is_not_blamed_on_quoting(study, more):
    with pytest.raises(InputError, match=r"not a list.($| If it differs)"):
        load_study(study(more))
