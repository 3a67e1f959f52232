"""Small pieces of text: names made safe for a Plotly chart, lists, and p values."""

import html
import textwrap

import numpy as np

SMALLEST_P = 1e-300


def chart_text(text: object) -> str:
    """Text that Plotly shows as typed, in a label, a title or a hover template.

    >>> chart_text("<b>x</b> %{y}")
    '&lt;b&gt;x&lt;/b&gt; %&#123;y}'
    """
    # A brace could open a template field, and a dollar sign a TeX formula.
    return html.escape(str(text), quote=False).replace("{", "&#123;").replace("$", "&#36;")


def shorten(text: str, most: int = 24) -> str:
    """A name cut to fit a label. Shorten before escaping.

    >>> shorten("Interleukin-6 receptor", 12)
    'Interleukin…'
    """
    return text if len(text) <= most else text[: most - 1] + "…"


def axis_name(name: str, letters: int = 40) -> str:
    """A name for a chart's axis, made safe, and on two lines if it is long.

    >>> axis_name("Red blood cell distribution width", 20)
    'Red blood cell<br>distribution width'
    """
    rows = textwrap.wrap(name, max(letters, 2 * len(name) // 3)) if len(name) > letters else [name]
    return "<br>".join(map(chart_text, rows))


def tested(name: str, value: float) -> str:
    """A p or a q in a sentence, as a table on the page shows it: with two digits, and an exponent under a millionth.

    >>> tested("p", 0.0312), tested("p", 0.0000123), tested("q", 3.21e-7), tested("q", 0)
    ('p = 0.031', 'p = 0.000012', 'q = 3.2e-7', 'q < 1e-300')
    """
    return f"{name} {'' if value < SMALLEST_P else '= '}{p_text(value)}"


def p_text(value: float) -> str:
    """A p or a q by itself."""
    if value < SMALLEST_P:
        return f"< {SMALLEST_P}"
    rounded = float(f"{value:.2g}")
    write = np.format_float_scientific if rounded < 1e-6 else np.format_float_positional
    return write(rounded, trim="-").replace("e-0", "e-")


def is_p(column: object) -> bool:
    """Whether a column of this name holds a p or a q."""
    return str(column).rpartition("_")[2] in ("p", "q")


def capitalised(text: str) -> str:
    """With a capital first, unless the user's word has capitals of its own.

    >>> capitalised("week"), capitalised("GA"), capitalised("pH")
    ('Week', 'GA', 'pH')
    """
    return text.capitalize() if text.islower() else text
