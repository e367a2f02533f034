"""The topics on ageing error, weight, maturity and natural mortality: verdicts and remedies."""

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from pytest import approx
from scipy.special import expit

from agebook.simulate.example import reads
from agebook.simulate.fish import aged_by_length, landings, triggerfish, triggerfish_ages, trips
from agebook.study import run_study
from agebook.study.wording import lines, worded
from support import InputError, plot
from support.growth.curves import mean_and_sd

STAGES = "maturity: {mature: [ripe, resting]}\n"


@pytest.fixture
def stock(truth):
    """Simulated fish with every column. Half are mature at 550 mm."""
    fish, rng = trips(truth, 80, 12, seed=5).drop(columns="min_size"), np.random.default_rng(5)
    n, length = len(fish), fish["length"]
    mature = rng.random(n) < expit(0.015 * (length - 550))
    return (
        fish.assign(
            weight=1.5e-5 * length**3 * rng.lognormal(0, 0.1, n),
            fork=0.93 * length + rng.normal(0, 3, n),
            maturity=np.where(mature, rng.choice(["ripe", "resting"], n), "immature"),
            sex=rng.choice(["F", "M"], n),
        )
        .query("length > 100")
        .round(2)
    )


@pytest.fixture
def run(study, stock):
    """Run one topic. Without their trips the fish need no bootstrap."""

    def one(topic, more="", fish=stock, ages=""):
        return run_study(study(more, fish.drop(columns="trip"), ages), only=[topic])

    return one


def own(results, topic):
    """The topic's own doubts, by kind."""
    return {n.kind: n for by, n in results.notices if by == topic and n.weight != "note"}


def test_black_sea_bass_from_twenty_lines(real_path, tmp_path):
    (tmp_path / "study.yml").write_text(
        f"""species: Black sea bass
ages:
  file: '{real_path("black_sea_bass_maturity.csv")}'
  columns: {{length: TL, trip: collection, weight: WholeWt, maturity: Mat}}
weight: {{unit: g}}
maturity:
  where: {{sex: F}}
  mature: [Spawning Capable, Spawning, Regressing, Regenerating]
  ignore: Transitional
proportion_male: {{male: M, female: F, ignore: I, unless: {{maturity: Transitional}}}}
"""
    )
    names = ["weight", "maturity", "proportion_male"]
    results = run_study(tmp_path, only=names)
    assert results["weight"].fit.bse["b"] == approx(0.00738723, rel=1e-4)
    assert results["maturity"].fits["age"].params["x50"] == approx(0.707485, rel=1e-4)
    assert results["proportion_male"].fits["length"].bse["x50"] == approx(1.2404, rel=1e-4)
    observed = results.tables["maturity_at_age"]["observed"]
    assert list(observed[:4]) == approx([0.0851, 0.6496, 0.9412, 0.9922], abs=5e-5)
    assert not results.doubts["weight"] and not results.doubts["proportion_male"]
    # Thirty years of females did not mature alike.
    assert {doubt.facts["column"] for doubt in results.doubts["maturity"]} == {"year", "season"}


def test_sound_fish_draw_no_doubt_and_every_result_can_be_drawn(study, stock):
    twice = reads(stock["age"].to_numpy() // 1, 0.04).set_axis(stock.index)
    more = f"{STAGES}weight.unit: g\nlength_types: fork\nnatural_mortality.max_age: 15\n"
    names = ["ageing_error", "weight", "weight_at_age", "length_types", "maturity"]
    names += ["natural_mortality"]
    results = run_study(study(more, stock.join(twice)), only=names)
    assert not any(own(results, name) for name in names)
    assert results["natural_mortality"].options["over"] == ((stock["age"] // 1).mode()[0], 15)
    assert results["length_types"].fits["length", "fork"].predict(500) == approx(465, abs=1)
    assert results["maturity"].fits["length"].params["x50"] == approx(550, abs=20)
    drawn = {
        plot.age_bias: results["ageing_error"].reads,
        plot.ageing_error: results["ageing_error"].fit,
        plot.conversion: results["length_types"].fits["length", "fork"],
        plot.maturity: results["maturity"].fits["age"],
        plot.natural_mortality: results["natural_mortality"].at(range(1, 9)),
    }
    for draw, result in drawn.items():
        axes = Figure().subplots()
        assert draw(result, ax=axes) is axes.figure and axes.lines
    assert len(plot.weight(results["weight"].fit).axes) == 2


def test_mean_weights_at_age_are_those_of_the_stock_and_of_the_fish(run, stock, truth):
    tables = run("weight_at_age").tables
    mean, sd = mean_and_sd(truth, np.arange(2, 6) + 0.5)
    true = 1.5e-5 * np.exp(0.1**2 / 2) * (mean**3 + 3 * mean * sd**2)
    seen = stock.groupby(stock["age"] // 1)["weight"].mean().loc[2:5]
    for name, expected in {"weight_at_age": true, "weight_of_landings": seen}.items():
        table = tables[name].set_index("age").loc[2:5]
        assert list(table["mean_weight"]) == approx(list(expected), rel=0.06)
        assert (table["mean_weight"] > table["weight_at_mean"]).all()


@pytest.mark.parametrize("use", ["growth.weights: weight", "key.unless: {weight: x}"])
def test_a_column_called_weight_keeps_the_meaning_that_the_study_gives_it(run, stock, use):
    assert "weight" in run("weight", use).skipped
    fish = stock.assign(grams=stock["weight"], weight=1)
    fit = run("weight", f"{use}\nweight.column: grams", fish)["weight"].fit
    assert fit.params["b"] == approx(3, abs=0.05)


def test_a_faulty_column_stops_only_its_topic_unless_that_was_asked_for(run, stock):
    fish = stock.assign(weight="heavy")
    assert "cannot be read" in run("weight", fish=fish).skipped["weight"]
    with pytest.raises(InputError, match="cannot be read"):
        run("weight", "weight.unit: g", fish)


@pytest.mark.parametrize(
    ("topic", "more", "change", "kind"),
    [
        ("weight", "weight: {unit: kg}\n", {}, "odd_weight_unit"),
        ("weight", "", {"weight": lambda d: d.weight.mask(d.index < 9, 0.5)}, "weight_slips"),
        (
            "maturity",
            STAGES,
            {"maturity": lambda d: np.where(d.age >= 3, "ripe", "immature")},
            "separation",
        ),
        (
            "maturity",
            STAGES,
            {"maturity": lambda d: d.maturity.mask((d.sex == "M") & (d.length > 350), "ripe")},
            "groups_differ",
        ),
        (
            "maturity",
            STAGES,
            {"min_size": lambda d: np.where(d.length > 520, 520, 0)},
            "size_limited",
        ),
        (
            "maturity",
            STAGES,
            {"max_size": lambda d: np.where(d.length < 580, 580, 0)},
            "size_limited",
        ),
    ],
)
def test_following_the_remedy_clears_the_doubt(run, stock, topic, more, change, kind):
    fish = stock.assign(**change)
    doubt = own(run(topic, more, fish), topic)[kind]
    assert not own(run(topic, more + lines(doubt), fish), topic)


@pytest.mark.parametrize(
    ("topic", "more", "change", "kind"),
    [
        ("weight", "", {"weight": lambda d: 1 + d.index % 7}, "odd_exponent"),
        ("weight", "", {"weight": lambda d: d.weight * 2.0 ** (d.index % 3)}, "wide_scatter"),
        (
            "weight",
            "",
            {"weight": lambda d: d.weight.where(d.length.between(600, 620))},
            "imprecise",
        ),
        (
            "weight",
            "",
            {"weight": lambda d: d.weight * (1 + 0.3 * (d.length > 800))},
            "lack_of_fit",
        ),
        ("weight_at_age", "", {"weight": lambda d: d.weight.where(d.length > 550)}, "extrapolated"),
        ("length_types", "length_types: fork", {"fork": lambda d: d.fork / 10}, "odd_ratio"),
        (
            "length_types",
            "length_types: fork",
            {"fork": lambda d: d.fork.values[::-1]},
            "wide_scatter",
        ),
        (
            "maturity",
            "maturity: {mature: immature, immature: [ripe, resting]}",
            {},
            "falling_maturity",
        ),
        ("maturity", STAGES, {"maturity": lambda d: d.maturity.where(d.index < 20)}, "imprecise"),
        (
            "maturity",
            STAGES,
            {"maturity": lambda d: d.maturity.mask(d.age // 1 == 5, "immature")},
            "lack_of_fit",
        ),
        ("proportion_male", "proportion_male: {male: M, female: F}", {}, "no_trend"),
        (
            "proportion_male",
            "proportion_male: {male: M, female: F}",
            {"sex": lambda d: d.sex.mask(d.index % 2 == 0, "F")},
            "midpoint_outside",
        ),
    ],
)
def test_data_that_break_a_method_are_doubted(run, stock, topic, more, change, kind):
    assert kind in own(run(topic, more, stock.assign(**change)), topic)


def test_stages_must_be_stated_and_are_never_published(run):
    unstated = run("maturity")
    (notice,) = (n for by, n in unstated.notices if by == "maturity")
    assert "resting" in worded(notice, private=True)
    assert "ripe" not in unstated.skipped["maturity"]
    partly = run("maturity", "maturity.mature: ripe")
    assert "resting" in own(partly, "maturity")["unlisted_labels"].private
    assert not any("resting" in table.to_csv() for table in partly.tables.values())
    with pytest.raises(InputError, match="listed twice"):
        run("maturity", "maturity: {mature: ripe, ignore: Ripe}")


def test_m_is_read_at_mid_year_whether_ages_are_whole_or_not(run, stock):
    more = "natural_mortality: {target: 0.2, first_age: 3, max_age: 30}"
    exact = run("natural_mortality", more)["natural_mortality"].at(range(2, 31))
    whole = run("natural_mortality", more, stock.assign(age=stock["age"] // 1))
    assert exact.loc[3:].mean() == approx(0.2)
    assert list(whole["natural_mortality"].at(range(2, 31))) == approx(list(exact), rel=0.03)


def test_a_longevity_that_many_fish_pass_and_a_wild_m_at_age_0_are_doubted(run, stock):
    fish = stock.query("age >= 1").assign(age=lambda d: d.age + 0.8)
    more = "natural_mortality.max_age: 8\ngrowth.fixed: {t0: 0.45}"
    doubts = own(run("natural_mortality", more, fish), "natural_mortality")
    assert doubts["fish_past_longevity"].settings == {"natural_mortality.max_age": 16}
    assert "extrapolated" in doubts


@pytest.mark.parametrize(("target", "doubted"), [(0.2, False), (0.9, True)])
def test_m_cannot_be_above_z(run, target, doubted):
    fish = triggerfish(1500, triggerfish_ages(mortality=0.4))
    results = run("natural_mortality", f"natural_mortality.target: {target}", fish)
    assert ("above_total" in own(results, "natural_mortality")) == doubted


def test_readers_own_numbers_are_not_taken_for_reads(run, stock):
    fish = stock.assign(reader1=stock.index % 3 + 1, reader2=4)
    assert "does not follow the ages" in run("ageing_error", fish=fish).skipped["ageing_error"]


def test_ignoring_a_limit_lowers_the_m_of_young_fish(run, stock):
    results = run("natural_mortality", "size_limits: {min: 500}", stock.query("length >= 500"))
    young = results.tables["natural_mortality_at_age"].set_index("age").loc[1]
    assert young["m_uncorrected"] < 0.85 * young["m"]


@pytest.mark.parametrize(
    ("change", "ages", "kind"),
    [
        (lambda d: d, "plus_group: 10", "plus_group"),
        (lambda d: d.assign(age=d.age.mask(d.index == d.age.idxmax(), 40)), "", "lone_oldest_fish"),
        (lambda d: d.query("age < 5"), "", "oldest_still_growing"),
        (lambda d: d.query("length < 750").assign(max_size=750), "", "old_fish_hidden"),
        (lambda d: d.sort_values("age").iloc[::-1].iloc[np.r_[:5, 5:900:9]], "", "few_fish"),
    ],
)
def test_a_doubtful_longevity_is_cleared_by_stating_it(run, stock, change, ages, kind):
    topic, fish = "natural_mortality", change(stock)
    doubt = own(run(topic, "", fish, ages), topic)[kind]
    if doubt.weight == "do_not_use":  # they share one remedy
        stated = run(topic, lines(doubt).replace("<years>", "27"), fish, ages)
        assert not own(stated, topic)
        assert stated[topic].target == approx(0.2)


@pytest.mark.parametrize("kind", ["chosen_by_length", "flat_lengths"])
def test_otoliths_chosen_by_length_bias_maturity_at_age(study, kind):
    fish = landings({"linf": 800, "k": 0.15, "t0": -0.5, "cv": 0.13}, 12_000, 1, 0.5)
    ripe = np.random.default_rng(0).random(len(fish)) < expit((fish["length"] - 440) / 20)
    fish["maturity"] = np.where(ripe, "ripe", "immature")
    chosen = aged_by_length(fish, 40, 60)
    chosen = chosen.dropna() if kind == "flat_lengths" else chosen
    whole, part = (run_study(study(STAGES, f), only="maturity") for f in (fish, chosen))
    right, wrong = (results["maturity"].fits["age"].predict(4) for results in (whole, part))
    assert wrong > right + 0.05
    assert whole.verdict("maturity") == "use"
    mended = run_study(study(STAGES + lines(own(part, "maturity")[kind]), chosen), only="maturity")
    assert mended.verdict("maturity") == "use"
    assert mended["maturity"].fits["length"].params["x50"] == approx(440, rel=0.03)


@pytest.mark.parametrize(("cv", "doubted"), [(0.1, True), (0.03, False)])
def test_repeat_reads_put_their_doubt_on_the_key(run, cv, doubted):
    fish = triggerfish(2000, triggerfish_ages(strong_age=7), seed=1)
    twice = reads(fish["age"].to_numpy(), cv)
    results = run("key", fish=fish.assign(age=twice["read1"]).join(twice[:500]))
    assert ("ageing_error" in [n.kind for n in results.doubts["key"]]) == doubted
    assert "ageing_error" not in [n.kind for n in results.doubts["ageing_error"]]


@pytest.mark.parametrize(("name", "biased"), [("red_porgy", True), ("striped_bass", False)])
def test_real_readers_in_a_file_of_their_own(run, real_path, name, biased):
    results = run("key", f"ageing_error.file: '{real_path(f'{name}_reads.csv')}'")
    for topic in ("key", "ageing_error"):
        assert ("reader_bias" in [n.kind for n in results.doubts[topic]]) == biased
    assert results["ageing_error"].fit.form == "curvilinear_sd"


def test_reads_that_are_copied_mistyped_or_few(run, tmp_path):
    def kinds(table):
        table.set_axis(["Ann", "Bo"], axis=1).to_csv(tmp_path / "reads.csv", index=False)
        more = "ageing_error: {file: reads.csv, reads: [Ann, Bo]}"
        return own(run("ageing_error", more), "ageing_error")

    twice = reads(np.arange(300) % 10, 0.07)
    assert "no_disagreement" in kinds(twice[["read1", "read1"]])
    assert "wild_reads" in kinds(pd.concat([twice, pd.DataFrame({"read1": [5], "read2": [55]})]))
    assert "imprecise" in kinds(twice[:20])


def test_no_unit_of_weight_is_proposed_if_none_would_do(run, stock):
    fish = stock.assign(weight=1000 * stock["weight"])
    doubt = own(run("weight", "weight: {unit: g}\n", fish), "weight")["odd_weight_unit"]
    assert doubt.weight == "do_not_use" and not doubt.settings
