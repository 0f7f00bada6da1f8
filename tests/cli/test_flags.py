"""The one reading of --set."""

import pytest

from reservar_xl.cli.flags import given_options
from reservar_xl.core.errors import InputError


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("sims=200; Seed = 2;", {"sims": "200", "Seed": "2"}),
        ("weight_headings=A=CL; B=BF; seed=2", {"weight_headings": "A=CL; B=BF", "seed": "2"}),
        ("title=Motor; year end; tie=rank", {"title": "Motor; year end", "tie": "rank"}),
        ("factors='a;b'!A1:C1; tail=1.05", {"factors": "'a;b'!A1:C1", "tail": "1.05"}),
        ("segment=Motor; sed=2", {"segment": "Motor", "sed": "2"}),  # to be refused by name
        ("discount=", {"discount": ""}),
    ],
)
def test_a_semicolon_ends_an_option_unless_it_is_part_of_its_text(text, expected):
    assert given_options([text]) == expected


@pytest.mark.parametrize(
    ("texts", "message"),
    [
        (["exclude=1981:1; 1982:2"], "'1982:2' is not an option"),
        (["tail="], "'tail=' is not an option"),
        (["seed=1", "SEED=1"], "given twice"),
    ],
)
def test_what_is_not_a_list_of_options_is_refused(texts, message):
    with pytest.raises(InputError, match=message):
        given_options(texts, blanks=False)


def test_a_flag_may_repeat_an_option_but_not_contradict_it():
    assert given_options(["Sims=2e3"], sims=2000, seed=0) == {"Sims": "2e3", "seed": "0"}
    with pytest.raises(InputError, match="--seed 0 and --set seed=1 disagree"):
        given_options(["seed=1"], seed=0)
