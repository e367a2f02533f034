"""A study's comparisons of growth."""

import numpy as np
import pytest

from agebook.simulate.fish import landings
from agebook.study import run_study


@pytest.mark.parametrize("selection", ["where: {sex: F}", "unless: {sex: M}"])
def test_a_comparison_has_only_the_selected_fish(study, truth, selection):
    fish = landings(truth, 600, 200).assign(
        sex=np.tile(["F", "M", "M"], 200), area=["N", "S"] * 300
    )
    results = run_study(study(f"compare: {{by: area, {selection}}}", fish), only="comparison")
    assert results.tables["comparison_curves"]["n"].tolist() == [100, 100]
