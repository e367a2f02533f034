import matplotlib as mpl
import pandas as pd
import pytest
from matplotlib.figure import Figure

import support
from agebook import published
from agebook.simulate.catch import catches
from support import plot


@pytest.fixture
def results(stock):
    fit, key = support.fit_growth(stock), support.age_length_key(stock, 50)
    catch = key.apply(stock).set_index("age")["number"]
    return {
        "growth": [fit],
        "groups": [support.fit_groups(stock, "sex")],
        "length_at_age": [support.fill_length_at_age(support.length_at_age(stock), curve=fit)],
        "landings_bias": [support.landings_residuals(stock)[1]],
        "key": [key],
        "age_composition": [key.apply(stock)],
        "catch_curve": [support.catch_curve(catch, plus_group=10)],
        "dispersion": [support.dispersion_index(stock)],
        "reweighting": [support.length_weights(stock[::3], stock)],
        "hindcast": [
            support.fit_hindcast(catches(range(1981, 2001)), published.coastal_population()),
            range(1978, 1981),
        ],
    }


def test_each_result_draws_on_the_users_axes_and_leaves_their_settings(results):
    before = dict(mpl.rcParams)
    for name, arguments in results.items():
        figure = Figure()
        mine, other = figure.subplots(2)
        assert getattr(plot, name)(*arguments, ax=mine) is figure
        assert mine.has_data() and mine.get_xlabel() and mine.get_ylabel(), name
        assert not other.has_data() and not figure.legends
    assert dict(mpl.rcParams) == before


def test_a_figure_of_our_own_shows_in_jupyter(results):
    assert plot.residuals(*results["growth"])._repr_png_().startswith(b"\x89PNG")
    with pytest.raises(support.InputError, match="2 panels"):
        plot.residuals(*results["growth"], ax=Figure().subplots())


def test_results_show_as_tables_with_labels_as_text(results, stock):
    for name in ("growth", "key", "catch_curve", "reweighting", "hindcast"):
        assert "<table" in results[name][0]._repr_html_()
    html = support.fit_groups(stock.replace({"F": "<b>"}), "sex")._repr_html_()
    assert "&lt;b&gt;" in html and "<b>" not in html


def test_a_bubbles_area_is_in_proportion_to_its_value():
    table = pd.DataFrame({"year": [2001, 2002, 2002], "age": [1, 2, 3], "number": [10, 40, 0]})
    mine = Figure().subplots()
    plot.age_bubbles(table, value="number", ax=mine)
    bubbles = mine.collections[0]
    assert bubbles.get_offsets().tolist() == [[2001, 1], [2002, 2]]
    assert bubbles.get_sizes()[1] == pytest.approx(4 * bubbles.get_sizes()[0])
    fleets = table.assign(fleet=["REC", "CM", "CM"])
    (axes,) = plot.age_bubbles(fleets, "fleet", "number").axes
    assert [label.get_text() for label in axes.get_xticklabels()] == ["REC", "CM"]
    with pytest.raises(support.InputError, match="repeats an age"):
        plot.age_bubbles(pd.concat([table, table]), value="number")
