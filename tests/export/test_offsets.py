"""Ages that count from another day than the models' 1 January, against the simulated truth."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

from agebook.study import run_study
from tests.export.readers import labelled

T0 = -0.41  # of the simulated fish, whose ages count from 1 January
APRIL = 90 / 365


@pytest.fixture
def born_in_april(study, simulated):
    """The same fish with ages from 1 April, and the true curve held on that scale."""
    fish = simulated(T0, 600)[["age", "length", "date"]].eval(f"age = age - {APRIL}")
    lines = (
        f"growth: {{variance: constant_cv, fixed: {{linf: 890.03, k: 0.23, t0: {T0 - APRIL}}}}}\n"
        "export: {birthday: 04-01, oldest_age: 20, age_bins: {from: 1}}"
    )
    return run_study(study(lines, fish), only=["natural_mortality", "length_at_age"], brief=True)


def test_the_beaufort_t0_counts_from_january(born_in_april, exported):
    population, landings = labelled(exported(born_in_april, "bam", True)[0] / "bam.txt", "t0")
    assert population[0] == pytest.approx(T0, abs=1e-3)
    ours = born_in_april.tables["landings_curves"]["t0"][0]
    assert landings[0] == pytest.approx(ours + APRIL, abs=1e-3)


@pytest.mark.parametrize(
    "model, file, label, first",
    [("bam", "bam.txt", "M at age", 1), ("ss3", "control.txt", "natM_Fem_GP_1", 0)],
)
def test_m_follows_the_length_on_the_first_of_july(
    born_in_april, exported, model, file, label, first
):
    out, told = exported(born_in_april, model, True)
    (m,) = labelled(out / file, label)
    length = -np.expm1(-0.23 * (np.arange(first, 21) + 0.5 - T0))
    assert_allclose(m / m[-1], length[-1] / length, rtol=1e-3)
    assert "M differs from the study's table" in told
