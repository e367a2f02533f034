"""The model's length bins, and the steps in which lengths were recorded."""

import pandas as pd
import pytest

from agebook.export.length_bins import model_length_bins, recording_step
from agebook.export.settings import Settings
from support import InputError
from tests.study.helpers import read


@pytest.mark.parametrize(
    "whole, stated, cm", [(False, "", 0), (True, "", 0.1), (False, "rounded_down_to: 2 cm", 2)]
)
def test_the_recording_step_is_stated_or_shown_by_whole_lengths(study, stock, whole, stated, cm):
    fish = stock.round({"length": 0}) if whole else stock
    assert recording_step(read(study(fish=fish, ages=stated))) == pytest.approx(cm)


def test_the_limit_is_on_the_number_of_bins_and_not_on_where_they_lie(study):
    def bins(end):
        stated = {"from": "50 cm", "to": f"{end} cm", "width": "0.01 cm"}
        settings = Settings.model_validate({"length_bins": stated, "population_bins": stated})
        return model_length_bins(read(study()), settings, first=100, last=800)[0]

    assert len(bins(69)) == 1901
    with pytest.raises(InputError, match="Too many length bins: 2,100"):
        bins(71)


def test_a_conditional_row_spans_the_population_bins_of_its_length_bin(whole, exported):
    out, _ = exported(whole, length_bins=["30 cm", "40 cm", "56 cm"])
    table = pd.read_csv(out / "caal.csv")
    ends = set(zip(table["Lbin_lo"], table["Lbin_hi"], strict=True))
    assert ends == {(10, 38), (40, 54), (56, 120)}  # of bins from 10 to 120 cm by 2
