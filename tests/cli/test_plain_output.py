"""What the commands print can be read without the code."""

from reservar_xl.cli import app
from tests.support.books import reservar

LISTING = """Claim,Accident date,Payment date,Paid
A,2022-03-01,2022-06-01,100
A,2022-03-01,2023-06-01,60
A,2022-03-01,2024-06-01,30
A,2022-03-01,2025-06-01,10
B,2023-03-01,2023-06-01,120
B,2023-03-01,2024-06-01,90
B,2023-03-01,2025-06-01,25
C,2024-03-01,2024-06-01,110
C,2024-03-01,2025-06-01,50
D,2025-03-01,2025-12-31,130
"""


def test_the_list_of_commands_has_whole_sentences(capsys):
    listed = " ".join(reservar(capsys, "--help")[1].partition("Commands:")[2].split())
    assert "..." not in listed
    assert listed.count(". ") + 1 >= sum(not each.hidden for each in app.registered_commands)


def test_a_fit_of_a_listing_says_what_was_added_up_and_gives_short_settings(capsys, tmp_path):
    path = tmp_path / "claims.csv"
    path.write_text(LISTING)
    asked = "fit", path, "--set", "tail=1.01234567891"
    status, printed, _ = reservar(capsys, *asked)
    assert status == 0
    assert "Note: The triangle adds up the listing's paid claims.\n" in printed
    assert "tail=1.012346" in printed
    assert '"tail": "1.01234567891"' in reservar(capsys, *asked, "--json")[1]
