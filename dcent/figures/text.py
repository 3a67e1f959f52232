"""Users' text, made safe to show in a Plotly chart."""

import html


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
