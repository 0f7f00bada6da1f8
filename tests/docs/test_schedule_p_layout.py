"""The script that lays out the CAS's files, as docs/reference/schedule-p.md describes it."""

import pandas as pd
import pytest

from benchmarks.schedule_p import lay_out, read_line
from tests.support.shared import shared_file

NAMES = ("schedule_p_1988.csv", "schedule_p_1988_all_upper.csv")
KEYS = ["line", "company", "origin", "lag"]


def publish(rows, path, later=0):
    """Rows under the CAS's headings. The bulk reserves and cessions are invented."""
    bulk = rows["premium"] // (3 * rows["lag"])
    columns = {
        "GRCODE": rows["company"],
        "AccidentYear": rows["origin"] + later,
        "DevelopmentLag": rows["lag"],
        "IncurLoss_C": rows["incurred"] + bulk,
        "CumPaidLoss_C": rows["paid"],
        "BulkLoss_C": bulk,
        "EarnedPremDIR_C": rows["premium"] + 90,
        "EarnedPremNet_C": rows["premium"],
    }
    pd.DataFrame(columns).to_csv(path, index=False)


@pytest.mark.data
def test_the_tables_are_those_that_the_figures_were_measured_on(tmp_path):
    tables = [pd.read_csv(shared_file(f"data/{name}")) for name in NAMES]
    for line, rows in pd.concat(tables).drop_duplicates().groupby("line"):
        publish(rows, tmp_path / f"{line}_pos.csv")
    lay_out(tmp_path)
    for name, table in zip(NAMES, tables, strict=True):
        expected = table.sort_values(KEYS, ignore_index=True)
        pd.testing.assert_frame_equal(pd.read_csv(tmp_path / name), expected)


def test_a_missing_file_and_another_edition_are_refused(tmp_path):
    with pytest.raises(SystemExit, match=r"comauto_pos\.csv is missing"):
        read_line(tmp_path, "comauto")
    rows = {"company": 1, "origin": range(1988, 1998), "lag": 1, "paid": 2, "incurred": 3}
    publish(pd.DataFrame(rows | {"premium": 9}), tmp_path / "comauto_pos.csv", later=10)
    with pytest.raises(SystemExit, match="not the edition of 1988 to 1997"):
        read_line(tmp_path, "comauto")
