"""Rate changes typed as text or a mapping."""

import pytest

import reservar_xl as rx


@pytest.mark.parametrize(
    ("changes", "cure"),
    [
        ({2018: 5}, "Write 5% or 0.05"),
        ({2019: 0.1, 2018: 0.05}, "from the oldest to the newest"),
        ("01/07/2018:5%", "either of two dates"),
    ],
)
def test_a_typed_rate_change_is_refused_with_its_own_cure(changes, cure):
    with pytest.raises(rx.InputError, match=cure):
        rx.on_level({2018: 100, 2019: 110}, changes)
