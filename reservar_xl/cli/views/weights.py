"""What ``weights`` prints."""

from reservar_xl.cli import views
from reservar_xl.cli.terminal import console, print_lines, print_notes, print_table
from reservar_xl.report.exhibits.validation.weights import SCORE_NOTE
from reservar_xl.report.writers.terminal import printable
from reservar_xl.validation.suggestion import Suggestion


def show(found: Suggestion) -> None:
    print_table(found.table().pick("present", "score", "suggested"))
    console().print(SCORE_NOTE, "The weights shown are averages over the origins.", "", sep="\n")
    for name, reason in zip(found.names, found.reasons, strict=True):
        print_lines(printable(name), ["".join(filter(str.isprintable, reason))])
    print_notes(found)


def as_json(found: Suggestion) -> dict[str, object]:
    by_origin = dict(zip(found.names, found.weights.T.tolist(), strict=True))
    return views.as_json(found) | {"origins": found.origins, "weights": by_origin}
