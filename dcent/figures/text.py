"""Small pieces of text: names made safe for a Plotly chart, names of groups, and p values."""

import html
import re
import textwrap

import numpy as np

SMALLEST_P = 1e-300
_KINDS_OF_GROUP = r"(.*[ _.])?(group|arm|class|cohort|cluster|category|condition|treatment|trt|type|stage|grade|site)"
_SAYS_NOTHING = r"group|status|class|category|condition|label|type"
_DEGREES = r"high|low|medium|early|late|positive|negative|pos|neg|normal|other|unknown|none|never|former|current"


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


def group_name(column: object, level: object) -> str:
    """The subjects who have this level of a column, in words that can follow "higher in". Plain text.

    >>> group_name("condition", "ICU"), group_name("group", "died"), group_name("status", "Group B")
    ('the ICU group', 'the “died” group', 'Group B')
    >>> group_name("arm", 1.0), group_name("class", "A"), group_name("sex", "F"), group_name("died", 1)
    ('arm 1', 'class A', 'subjects of sex F', 'subjects with died = 1')
    >>> group_name("symptomatic", True), group_name("smoker", "no"), group_name("status", "yes")
    ('subjects marked symptomatic', 'subjects not marked smoker', 'the “yes” group')
    >>> group_name("age", "above 60"), group_name("dose", "low"), group_name("group", "low")
    ('subjects with age above 60', 'the low dose group', 'the low group')
    """
    name, value = str(column), f"{level:.12g}" if isinstance(level, float) else str(level)

    def fits(pattern: str, text: str = value) -> bool:
        return bool(re.fullmatch(pattern, text, re.IGNORECASE))

    if fits(r"(above|over|under|below|up to|[<>≤≥]=?) ?-?[\d.].*"):
        return f"subjects with {name} {value}"
    if fits(rf"{_KINDS_OF_GROUP}[ _]?\w|.* (group|arm)"):
        return value
    if fits("true|false|yes|no") and not fits(_SAYS_NOTHING, name):
        return f"subjects {'not ' * fits('false|no')}marked {name}"
    if fits(r"[a-z]|[ivx]+|[-+\d.–]+"):
        if fits(_KINDS_OF_GROUP, name):
            return f"{name} {value}"
        return f"subjects of {name} {value}" if fits("sex|gender", name) else f"subjects with {name} = {value}"
    if fits(_DEGREES) and not fits(f"{_SAYS_NOTHING}|{_KINDS_OF_GROUP}", name):
        return f"the {value} {name} group"
    return f"the “{value}” group" if fits(r"\w+ed|true|false|yes|no") else f"the {value} group"
