"""What ``handling`` prints: the exhibits, and the verdicts last, where they are seen."""

import textwrap

from reservar_xl.cli.terminal import console, print_notes, print_table
from reservar_xl.validation.handling import Handling


def show(found: Handling) -> None:
    screen = console()
    for table in found.exhibits.values():
        print_table(table)
    for measure, each in found.verdicts.items():
        screen.print(f"{measure}: {each.heading}", style="yellow" * each.has_changed or None)
        print(textwrap.indent(textwrap.fill(each.finding, max(screen.width - 3, 30)), "  "))
    print_notes(found)
