"""Any study reads back equal from any shape, and any bytes give a study or an InputError."""

import gzip
from unittest import mock

import numpy as np
import pandas as pd
from hypothesis import given, settings
from hypothesis import strategies as st

from dcent.study import Upload, preview_study, read_study
from tests.study.formats.test_vendors import ADAT, DIANN, MAXQUANT, OLINK_LONG, OLINK_WIDE, SHEET, tabbed
from tests.study.made_up import apart, clean, csv, in_rows, workbook

NAMES = st.text('BKQZ019βé-*<>=,;"', min_size=1, max_size=5)
CONTAINERS = {
    "frame": lambda frame: frame,
    "csv": csv,
    "tsv": lambda frame: Upload("a", gzip.compress(csv(frame, sep="\t", na_rep="NA").data.decode().encode("utf-16"))),
    "european": lambda frame: csv(frame, sep=";", decimal=","),
    "xlsx": lambda frame: workbook(Data=frame),
    "parquet": lambda frame: Upload("a", frame.to_parquet()),
}
SHAPES = {
    "wide": lambda frame: [frame],
    "long": lambda frame: [frame.melt(["subject", "time"])],
    "wide with a sheet": lambda frame: apart(frame),
    "long with a sheet": lambda frame: [apart(frame)[0].melt("sample"), apart(frame)[1]],
    "features in rows": lambda frame: [in_rows(apart(frame)[0]), apart(frame)[1]],
}


@st.composite
def studies(draw):
    subjects = draw(st.lists(NAMES.filter(lambda name: name[0] != "="), min_size=2, max_size=4, unique=True))
    features = draw(st.lists(NAMES.map("G{}".format), min_size=1, max_size=4, unique=True))
    times = draw(st.lists(st.integers(-40, 400).map(lambda t: t / 4), min_size=2, max_size=3, unique=True))
    frame = pd.DataFrame([(subject, time) for subject in subjects for time in times], columns=["subject", "time"])
    rng = np.random.default_rng(draw(st.integers(0, 1000)))
    values = rng.normal(size=(len(frame), len(features))).round(6) * 10.0 ** draw(st.integers(-8, 3))
    values[:, 1:][rng.random(values[:, 1:].shape) < 0.2] = np.nan
    return pd.concat([frame, pd.DataFrame(values, columns=features)], axis=1).sample(frac=1, random_state=rng)


@settings(max_examples=80)
@given(studies(), st.sampled_from(list(SHAPES)), st.sampled_from(list(CONTAINERS)))
def test_a_study_reads_back_equal(frame, shape, container):
    study = read_study(*map(CONTAINERS[container], SHAPES[shape](frame)))
    pd.testing.assert_frame_equal(study.table, frame.reset_index(drop=True), check_dtype=False, rtol=1e-14, atol=0)


def check(*files, **options):
    """Nothing but an InputError is raised, and a study keeps its promises."""
    study = preview_study(*files, **options).study
    if study is not None:
        assert list(study.table) == ["subject", "time", *study.features] == list(dict.fromkeys(study.table))
        assert list(study.annotation.index) == study.features
        assert len(study.sample_info) == len(study.table) > 0
        assert not study.table.duplicated(["subject", "time"]).any()
        assert np.isfinite(study.table["time"]).all()
        assert not np.isinf(study.table[study.features].to_numpy()).any()


STARTS = [
    b"",
    b"\x1f\x8b",
    b"PK\x03\x04",
    b"PAR1\x15",
    b"\x89HDF",
    b"\xd0\xcf\x11\xe0",
    b"\xff\xfe",
    b"subject,time,A\n",
]


@given(st.sampled_from(STARTS), st.binary(max_size=200))
def test_arbitrary_bytes(start, data):
    check(Upload("a", start + data))


FILES = [
    *(
        file.data
        for file in (csv(clean()), csv(clean().melt(["subject", "time"])), csv(OLINK_LONG), workbook(A=clean()))
    ),
    *(tabbed(rows).data for rows in (ADAT, DIANN, MAXQUANT, OLINK_WIDE)),
    clean().to_parquet(),
    gzip.compress(csv(clean()).data, mtime=0),
]
EDITS = st.tuples(
    st.floats(0, 1), st.integers(0, 30), st.sampled_from([b"", b"\n", b",", b"\t", b'"', b"\xff", b"e999"])
)


# The search for other readings passes over its trials' faults, so more of them would show nothing more.
FEW_TRIALS = mock.patch("dcent.study.choices.offers.MOST_TRIALS", 1)


@FEW_TRIALS
@settings(max_examples=60)
@given(st.sampled_from(FILES), st.lists(EDITS, min_size=1, max_size=3), st.booleans())
def test_damaged_files(data, edits, with_sheet):
    for place, removed, inserted in edits:
        at = int(place * len(data))
        data = data[:at] + inserted + data[at + removed :]
    check(Upload("a", data), SHEET if with_sheet else None)


HEADERS = st.sampled_from(
    ["subject", "time", "sample", "id", "gene", "value", "age", "date", "unit", "A", "a1", "a2", ""]
)
CELLS = st.sampled_from(
    ["a1", "a2", "p", "0", "1", "2.5", "inf", "NA", "", "V1", "1/2/2020", "time", "subject", "1e308"]
)
TABLES = st.lists(HEADERS, min_size=2, max_size=5).flatmap(
    lambda header: st.lists(st.lists(CELLS, min_size=len(header), max_size=len(header)), min_size=1, max_size=5).map(
        lambda rows: tabbed([header, *rows])
    )
)


@FEW_TRIALS
@settings(max_examples=100)
@given(TABLES, st.none() | st.just(SHEET) | TABLES, st.sampled_from([None, "wide", "long", "features_in_rows"]))
def test_tables_of_likely_words(file, sheet, shape):
    check(file, sheet, shape=shape)


MORE_HEADERS = st.sampled_from(
    [
        "subject",
        "day",
        "time",
        "sample",
        "id",
        "gene",
        "sex",
        "tissue",
        "Total",
        "A_d0",
        "A_d7",
        "P1_D0",
        "d0",
        "d7",
        "",
    ]
)
MORE_CELLS = st.sampled_from(["P1_D0", "P1_D7", "P2_D0", "P2_D7", "a", "0", "1", "2.5", "", "", "Mean", "-999", "8:30"])
MORE_TABLES = st.lists(MORE_HEADERS, min_size=2, max_size=6).flatmap(
    lambda header: st.lists(st.tuples(*[MORE_CELLS] * len(header)).map(list), min_size=1, max_size=6).map(
        lambda rows: tabbed([header, *rows])
    )
)
ANSWERS = st.fixed_dictionaries(
    {},
    optional={
        "ids": st.sampled_from(["order", "none", "{subject}_{time}", "{}_{time}", "{subject}_{sex}"]),
        "split_by": st.sampled_from(["none", "tissue", "sex+tissue", "day"]),
        "fill": st.sampled_from(["down", "none"]),
        "shape": st.sampled_from(["visits_in_columns", "long", "features_in_rows"]),
    },
)


@FEW_TRIALS
@settings(max_examples=80)
@given(MORE_TABLES, st.none() | MORE_TABLES, ANSWERS)
def test_tables_of_ids_visits_and_codes_with_any_answers(file, sheet, answers):
    check(file, sheet, **answers)
