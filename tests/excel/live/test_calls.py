"""The table of calls to Excel in docs/evidence/platforms.md, which ``pytest -s`` prints."""

from tests.support.books import Edited


def test_a_run_calls_excel_less_the_less_has_changed(excel, tmp_path):
    calls = {}

    def run(case):
        with excel.counting() as counted:
            assert excel.press("run") == ""
        calls[case] = counted.total()
        print(f"| {case} | {calls[case]:,} |")

    study = Edited(tmp_path).settings(sims=500, rows_shown=20)
    book = excel.open(study.save())
    run("first")
    book.sheets["RV Study"][study.cell("Settings", "seed", 2).coordinate].value = 7
    run("seed")
    paid = book.names["Motor_paid"].refers_to_range[1:, 1:]
    paid.value = [[value and value * 1.02 for value in row] for row in paid.value]
    run("amounts")
    excel.press("add_model")
    run("model")
    assert max(calls["seed"], calls["amounts"]) < calls["first"] / 3
    assert calls["seed"] < calls["model"] < calls["first"]
