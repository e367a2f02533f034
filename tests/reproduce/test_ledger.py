import pandas as pd
import pytest

from agebook.reproduce import chih, diaz, ledger, saul, scott, shertzer
from agebook.simulate.catch import printed_coefficients
from support import clusters
from support.hindcast import inputs
from support.hindcast.design import Design

TABLES = {"Diaz 2004": "1 2", "Shertzer 2025": "1 2 3 4", "Saul and Ingram": "1"}
TABLES |= {"Chih 2012": "1 2 3 4 5 6", "Scott 2004": "1a 1b 2 3 4 5"}


def aged_wrongly(fit):
    return lambda fish, **how: fit(fish.assign(age=fish["age"] * 1.5), **how)


def at_mid_year(fill):
    return lambda table, rules, curve: fill(table, rules, curve | {"t0": curve["t0"] - 0.5})


def too_long(fill):
    return lambda *given: fill(*given).eval("filled_mean = filled_mean + 0.3")


def geometric(people_in):
    return lambda census, state, years, _, beyond: people_in(
        census, state, years, "geometric", beyond
    )


def no_modes(blocks):
    return lambda *given: {k: v for k, v in blocks(*given).items() if k != "state:mode"}


#: A fault in a method: the paper and table that must show it, and where and how to put it in.
FAULTS = {
    "Diaz's fit": ("Diaz 2004", "Table 1", diaz, "fit_growth", aged_wrongly),
    "Shertzer's fit": ("Shertzer 2025", "Table 1", shertzer, "fit_growth", aged_wrongly),
    "Saul's fit": ("Saul and Ingram", "Table 1", saul, "fit_growth", aged_wrongly),
    "Chih's fit": ("Chih 2012", "Table 4", chih, "fit_growth", aged_wrongly),
    "curve fill": ("Shertzer 2025", "Table 2", shertzer, "fill_length_at_age", at_mid_year),
    "other fills": ("Shertzer 2025", "Table 3", shertzer, "fill_length_at_age", too_long),
    "design effect": (
        "Chih 2012",
        "Table 6",
        clusters,
        "paper_design_effect",
        lambda right: lambda m, rho: right(1.1 * m, rho),
    ),
    "interpolation": ("Scott 2004", "Table 5", inputs, "people_in", geometric),
    "design matrix": ("Scott 2004", "Table 5", Design, "blocks", no_modes),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_fault_in_a_method_fails_its_rows(fault, monkeypatch):
    paper, table, home, name, spoil = FAULTS[fault]
    monkeypatch.setattr(ledger, "PAPERS", {paper: ledger.PAPERS[paper]})
    monkeypatch.setattr(home, name, spoil(getattr(home, name)))
    rows = ledger.recompute()
    failed = ledger.failures(rows)
    claims = rows["status"].isin(ledger.AGREEING) & rows.eval(
        "kind == 'method' and table == @table"
    )
    assert claims[failed.index].sum() > claims.sum() / 3
    assert "arithmetic" not in set(failed["kind"])


def test_the_command_accounts_for_every_table(agebook, tmp_path):
    assert agebook("reproduce", "--out", tmp_path)[0] == 0
    rows = pd.read_csv(tmp_path / "reproduction.csv")
    assert list(rows)[:7] == [
        "paper",
        "table",
        "quantity",
        "published",
        "computed",
        "tolerance",
        "status",
    ]
    assert ledger.failures(rows).empty and set(rows["status"]) == set(ledger.STATUSES)
    assert set(rows["kind"]) == {"method", "calibration", "arithmetic"}
    counts = ledger.counts(rows).loc["All"]
    # Scott's years that are not censuses, Chih's 25 years, and Shertzer's fills; Scott's censuses.
    assert (counts["method"], counts["calibration"]) == (72 + 65 + 25 + 42, 9 + 8)
    assert counts.sum() == len(rows)
    methods = rows[ledger.counted_as(rows).isin(["method", "simulated"])]
    assert set(zip(methods["paper"], methods["table"], strict=True)) == {
        fault[:2] for fault in FAULTS.values()
    }
    assert rows.loc[~rows["status"].isin(ledger.AGREEING), "note"].notna().all()
    assert (rows.query("status == 'differs'").eval("published != computed")).all()
    for paper, tables in TABLES.items():
        assert {f"Table {n}" for n in tables.split()} <= set(
            rows.loc[rows["paper"] == paper, "table"]
        )


def test_a_wrong_number_fails_the_command(agebook, tmp_path, monkeypatch):
    monkeypatch.setattr(ledger, "PAPERS", {"Scott 2004": scott.entries})
    monkeypatch.setattr(scott, "pounds_per_fish", lambda: 1.8)
    status, _, errors = agebook("reproduce", "--out", tmp_path)
    assert status == 1 and "Model B, 1980: pounds" in errors


@pytest.mark.parametrize("model", "AB")
def test_calibrated_slopes_round_to_the_printed_ones_and_give_table_5(model):
    calibrated, printed = scott.calibrate(model), printed_coefficients(model)
    assert (calibrated[printed.index] - printed).abs().max() < 0.0005  # half the last digit
    ratio = (scott.total(calibrated) / scott.table5(model)).loc[: scott.LAST_YEAR[model]]
    assert (ratio - 1).abs().max() < 0.001
