import pandas as pd
import pytest

from support.reproduce import ledger, scott
from support.simulate.catch import printed_coefficients

TABLES = {"Diaz 2004": "1 2", "Shertzer 2025": "1 2 3 4", "Saul and Ingram": "1"}
TABLES |= {"Chih 2012": "1 2 3 4 5 6", "Scott 2004": "1a 1b 2 3 4 5"}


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
    assert rows["status"].isin(["reproduced", "calibrated"]).sum() > 400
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
    assert (calibrated[printed.index].round(3) == printed).all()
    ratio = (scott.total(calibrated) / scott.table5(model)).loc[: scott.LAST_YEAR[model]]
    assert (ratio - 1).abs().max() < 0.001
