"""Lay out the CAS Loss Reserve Database for the back-test: ``python -m benchmarks.schedule_p DIR``.

DIR holds the six files of accident years 1988 to 1997, as the CAS publishes them. The two tables
that docs/reference/schedule-p.md describes are written beside them.
"""

import argparse
from pathlib import Path

import pandas as pd

LINES = ("comauto", "medmal", "othliab", "ppauto", "prodliab", "wkcomp")
FIRST_YEAR, LAST_YEAR = 1988, 1997

# The NAIC group codes of the books that Meyers tested in CAS Monographs 1 and 8.
MEYERS = {
    "comauto": """
        353 388 620 671 715 833 1066 1090 1538 1767 2135 2143 2208 2623 2712 3240 3492 4839 5185
        6408 6459 6947 7080 8079 8427 8672 9466 10022 10308 11037 11118 13420 13439 13528 13641
        13889 14044 14176 14257 14311 14320 14508 14974 15024 15199 18163 18767 18791 19020
        19780
    """,
    "othliab": """
        620 671 683 715 833 1252 1279 1538 1767 2003 2135 2143 2208 3000 3240 5185 5320 6459
        6947 7625 10657 11126 11150 11231 13439 13501 13668 13919 13994 14044 14176 14257 14370
        14451 14885 15113 15148 15210 15571 16373 16799 18163 18686 26797 27065 28550 30139
        30651 32875 34606
    """,
    "ppauto": """
        43 353 388 620 692 715 1066 1090 1538 1767 2003 2143 3240 4839 5185 6807 6947 7080 8427
        8559 10022 13420 13439 13501 13528 13587 13595 13641 13889 14044 14176 14257 14311 14443
        15024 15199 15393 15660 15997 16373 16799 18163 18791 23574 23876 25275 26808 27022
        27065 27499
    """,
    "wkcomp": """
        86 337 353 388 671 715 965 1066 1252 1538 1767 2135 2712 3034 3240 5185 6408 6807 7080
        8559 8672 9466 10385 10699 11126 11347 11703 13439 13501 13528 14176 14320 14508 14974
        15148 15199 15334 18309 18767 18791 21172 23108 23140 26433 27529 30589 34576 37370
        38687 38733
    """,
}


def read_line(folder: Path, line: str) -> pd.DataFrame:
    path = folder / f"{line}_pos.csv"
    if not path.is_file():
        raise SystemExit(f"{path} is missing. Download all six files from the CAS.")
    # A suffix names the part of Schedule P, as in CumPaidLoss_C.
    given = pd.read_csv(path).rename(columns=lambda heading: heading.split("_")[0])
    if set(given["AccidentYear"]) != set(range(FIRST_YEAR, LAST_YEAR + 1)):
        raise SystemExit(f"{path} is not the edition of {FIRST_YEAR} to {LAST_YEAR}.")
    return pd.DataFrame(
        {
            "line": line,
            "company": given["GRCODE"],
            "origin": given["AccidentYear"],
            "lag": given["DevelopmentLag"],
            "paid": given["CumPaidLoss"],
            "incurred": given["IncurLoss"] - given["BulkLoss"],
            "premium": given["EarnedPremNet"],
        }
    )


def lay_out(folder: Path) -> None:
    table = pd.concat(read_line(folder, line) for line in LINES)
    table = table.sort_values(["line", "company", "origin", "lag"])
    tested = [(line, int(code)) for line, codes in MEYERS.items() for code in codes.split()]
    for name, rows in {
        "schedule_p_1988.csv": table[table.set_index(["line", "company"]).index.isin(tested)],
        "schedule_p_1988_all_upper.csv": table[table["origin"] + table["lag"] <= LAST_YEAR + 1],
    }.items():
        rows.to_csv(folder / name, index=False)
        print(f"Wrote {folder / name}: {rows.groupby(['line', 'company']).ngroups} books")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    lay_out(parser.parse_args().folder)
