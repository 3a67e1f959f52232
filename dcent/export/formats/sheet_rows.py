"""The rows of a long sheet as XML, as XlsxWriter writes them, but a column at a time and many times as fast."""

import math
import re
from collections.abc import Iterator
from functools import cache
from xml.sax.saxutils import escape

import numpy as np
import pandas as pd
from xlsxwriter.utility import xl_col_to_name

from dcent.export.formats.cell_text import ROWS_AT_ONCE, all_bytes, cell_texts, joined_texts
from dcent.model.algebra.arrays import spans

_LONGEST_TEXT = 32_767
_LIKE_AN_ESCAPE = re.compile("_x[0-9a-fA-F]{4}_")
_NOT_XML = re.compile("[\x00-\x08\x0b-\x1f\ufffe\uffff]")


def rows_xml(table: pd.DataFrame, first_row: int, text_style: str) -> Iterator[bytes]:
    """`first_row` counts from one, and `text_style` is the number of the format that text gets."""

    @cache
    def text_cell(text: str) -> str:
        text = _LIKE_AN_ESCAPE.sub(r"_x005F\g<0>", text[:_LONGEST_TEXT])
        text = _NOT_XML.sub(lambda match: f"_x{ord(match[0]):04X}_", text)
        space = ' xml:space="preserve"' * (text != text.strip())
        return f' s="{text_style}" t="inlineStr"><is><t{space}>{escape(text)}</t></is></c>'

    def cell(value: object) -> str:
        if isinstance(value, bool):
            return f' t="b"><v>{value:d}</v></c>'
        if isinstance(value, float | int) and math.isfinite(value):
            return f"><v>{value:.16G}</v></c>"
        return text_cell(str(value))

    for piece in spans(len(table), ROWS_AT_ONCE):
        numbers = cell_texts(pd.Series(np.arange(piece.start, piece.stop) + first_row), str)
        cells = [
            joined_texts(
                [f'<c r="{xl_col_to_name(place)}', numbers, '"', cell_texts(column, cell, "><v>", "</v></c>")],
                "emit_null",
            )
            for place, (_, column) in enumerate(table.iloc[piece].items())
        ]
        rows = joined_texts(['<row r="', numbers, '">', *cells, "</row>"])
        yield all_bytes(rows.filter(table.iloc[piece].notna().any(axis=1).to_numpy()))
