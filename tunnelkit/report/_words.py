"""Numbers and tables as a reader wants them."""

import html
from collections.abc import Iterable, Sequence

from tunnelkit.study._display import NO_MATHS

#: The style of a box of caveats, for a notebook, which does not have the page's stylesheet.
CAUTION = "margin:0;padding:0.1em 0.8em;border-left:5px solid #e69f00;background:#e69f0018"

_FIGURE = ' class="figure"'


def rounded(value: float, digits: int = 3) -> str:
    """A number to `digits` significant digits, never in exponent form."""
    value = float(f"{value:.{digits}g}")
    return f"{value:,.8f}".rstrip("0").rstrip(".")


def period(hours: float) -> str:
    """A closure in hours if it is short, and otherwise in days."""
    value, unit = (hours, "hour") if hours < 48 else (hours / 24, "day")
    text = rounded(value, 2)
    return f"{text} {unit}{'' if text == '1' else 's'}"


def table(
    head: Sequence[str],
    rows: Iterable[Sequence[str]],
    kind: str = "",
    marked: int | None = None,
    right: Sequence[bool] = (),
) -> str:
    """An HTML table of plain text. The row `marked` is set off, and `right` aligns columns."""

    def cells(tag: str, texts: Sequence[str]) -> str:
        return "".join(
            f"<{tag}{_FIGURE if any(right[n : n + 1]) else ''}>{html.escape(text)}</{tag}>"
            for n, text in enumerate(texts)
        )

    body = "".join(
        f'<tr class="{"own" if n == marked else ""}">{cells("td", row)}</tr>'
        for n, row in enumerate(rows)
    )
    top = f"<thead><tr>{cells('th', head)}</tr></thead>" if head else ""
    return f'<table class="{kind} {NO_MATHS}">{top}<tbody>{body}</tbody></table>'


def bullets(sentences: Iterable[str]) -> str:
    """An HTML list of plain text."""
    items = "".join(f"<li>{html.escape(text)}</li>" for text in sentences)
    return f'<ul class="{NO_MATHS}">{items}</ul>'
