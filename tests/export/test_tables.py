import csv
import io

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from dcent.export.tables import csv_bytes


def cells(data):
    return list(csv.reader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def test_a_table_reads_back_with_plain_pandas():
    frame = pd.DataFrame({"source": ["IL-1β", 'a,"b"', "<b>x</b>"], "rho": [-0.25, 1e-300, np.nan], "bounded": True})
    data = csv_bytes(frame)
    assert data.startswith(b"\xef\xbb\xbf")
    pd.testing.assert_frame_equal(pd.read_csv(io.BytesIO(data)), frame)


def test_formulas_become_text_in_cells_header_and_index_but_numbers_do_not():
    frame = pd.DataFrame(
        {"=a": ["+x", " =1", "-0.5"], "mixed": ["@b", -2.5, None], "kind": pd.Categorical(["-c", "d", "d"])},
        index=pd.Index(["=1+1", "IL6", "-1+1"], name="feature"),
    )
    before = frame.copy()
    assert cells(csv_bytes(frame)) == [
        ["feature", "'=a", "mixed", "kind"],
        ["'=1+1", "'+x", "'@b", "'-c"],
        ["IL6", "' =1", "-2.5", "d"],
        ["'-1+1", "-0.5", "", "d"],
    ]
    pd.testing.assert_frame_equal(frame, before)


def test_row_numbers_are_not_written_and_simulated_data_are_marked():
    frame = pd.DataFrame({"rho": [0.5, 0.75]}, index=[7, 3])
    assert cells(csv_bytes(frame, simulated=True)) == [["rho", "data"], ["0.5", "simulated"], ["0.75", "simulated"]]
    assert cells(csv_bytes(pd.DataFrame(columns=["source", "target"]))) == [["source", "target"]]


@given(st.lists(st.text(st.sampled_from("=+-@\t\r\n ,\"'a1β"), min_size=1), min_size=1, max_size=5))
def test_any_text_survives_and_none_is_a_formula(names):
    rows = cells(csv_bytes(pd.DataFrame({"name": names, "rho": -1.5})))[1:]
    assert len(rows) == len(names)
    for name, (written, rho) in zip(names, rows, strict=True):
        assert written in (name, "'" + name)
        assert rho == "-1.5"
        if written.lstrip()[:1] in set("=+-@"):
            assert np.isfinite(float(written))


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    st.lists(st.floats() | st.floats(-1e-3, 1e-3) | st.floats(1e8, 1e17), min_size=1, max_size=30), st.text(max_size=6)
)
def test_a_csv_file_is_byte_for_byte_what_pandas_writes(numbers, text):
    numbers = [*numbers, *10.0 ** np.arange(-12, 18), *3.7 * 10.0 ** np.arange(-12, 18), -0.0, 0.0]
    table = pd.DataFrame({"number": numbers, f"a{text}": f"a{text}", "count": range(-5, len(numbers) - 5)})
    table = table.assign(
        flag=table["count"] > 0,
        mixed=pd.Series([1, 1.0, True, None, "x,y", ("p", 2), ""] * 20, dtype=object),
        gappy=table["count"].astype("Int64").mask(table["count"] > 3),
        level=pd.Categorical(np.resize(["u", None, 'v"'], len(table))),
    )
    for some in table, table[["number"]], table[["mixed"]], table[:0]:
        assert csv_bytes(some) == some.to_csv(index=False, lineterminator="\r\n").encode("utf-8-sig")
