"""A table in a notebook, with the warnings and notes that go with it."""

from collections.abc import Iterable
from html import escape
from itertools import zip_longest

from reservar_xl.core.display.formats import amount_format, column_texts
from reservar_xl.core.table import TEXT, Table

# A longer table shows only its two ends.
MOST_ROWS = 130


def to_html(
    table: Table, caption: str, warnings: Iterable[str] = (), notes: Iterable[str] = ()
) -> str:
    amount = amount_format(table)
    sides = ["left", *("left" if each.unit == TEXT else "right" for each in table.fields)]
    texts = (column_texts(each, amount) for each in table.fields)
    rows = list(zip_longest(table.labels, *texts, fillvalue=""))
    if len(rows) > MOST_ROWS:
        rows[MOST_ROWS // 2 : -MOST_ROWS // 2] = [("…",) * len(sides)]

    def row(cells: Iterable[object], tag: str, look: str = "") -> str:
        pairs = zip(cells, sides, strict=True)
        shown = (f'<{tag} style="text-align:{at}{look}">{_text(c)}</{tag}>' for c, at in pairs)
        return f"<tr>{''.join(shown)}</tr>"

    total = rows.pop() if table.has_total else None
    head = row([table.corner, *(each.heading for each in table.fields)], "th")
    body = "".join(row(each, "td") for each in rows)
    foot = f"<tfoot>{row(total, 'td', ';font-weight:bold')}</tfoot>" if total else ""
    return (
        f"<div><p><b>{_text(caption)}</b></p>"
        f"<table><thead>{head}</thead><tbody>{body}</tbody>{foot}</table>"
        + "".join(f"<p><b>Warning:</b> {_text(each)}</p>" for each in warnings)
        + "".join(f"<p><small>{_text(each)}</small></p>" for each in notes)
        + "</div>"
    )


def _text(value: object) -> str:
    """A notebook would set what stands between two dollar signs as mathematics."""
    return escape(str(value)).replace("$", "<span>$</span>")
