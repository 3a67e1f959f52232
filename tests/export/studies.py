"""A small study with awkward names, as a user's files, and ways to read a bundle back."""

import io
import re
from functools import cache

import numpy as np
import pandas as pd

from dcent import model
from dcent.study import Upload, read_study

NAMES = ["=1+1", "<b>x</b>", "IL-1β", 'a,"b"', "*a*", "SEPT2", "-dash's $HOME", "</script>&amp;"]
SUBJECTS = 60


def table():
    """Features 0 to 2 share a slope, the third with its sign reversed; features 3 to 5 share an intercept."""
    rng = np.random.default_rng(3)
    subject, time = np.repeat(np.arange(SUBJECTS), 4), np.tile([0.0, 2, 4, 6], SUBJECTS)
    level, slope = rng.normal(size=(2, SUBJECTS, len(NAMES)))
    slope[:, :3] = 0.5 * slope[:, :3] + rng.normal(size=(SUBJECTS, 1)) * [1, 1, -1]
    level[:, 3:6] = 0.6 * level[:, 3:6] + rng.normal(size=(SUBJECTS, 1))
    values = (
        20 + level[subject] + slope[subject] * (time[:, None] - 3) / 3 + rng.normal(0, 0.3, (len(time), len(NAMES)))
    )
    described = {
        "subject": [f"PRIVATE{number:02}" for number in subject],
        "time": time,
        "sex": np.where(subject % 3, "f", "m"),
        "age": 30 + subject % 37,
    }
    return pd.DataFrame({**described, **dict(zip(NAMES, values.round(4).T, strict=True))})


def study_file(frame=None):
    return Upload("study.csv", (table() if frame is None else frame).to_csv(index=False).encode())


def reference_file():
    links = [(NAMES[0], NAMES[1], 0.9), (NAMES[2], NAMES[0], 0.6), (NAMES[3], NAMES[4], 0.8), (NAMES[1], NAMES[2], 0.2)]
    return Upload("known.csv", pd.DataFrame(links, columns=["source", "target", "score"]).to_csv(index=False).encode())


@cache
def fitted(algorithm="adjusted"):
    return model.fit(read_study(study_file()), algorithm)


def read_csv(data, **options):
    """A table with every digit, and the names as they were before the guard against formulas."""
    frame, digits = (pd.read_csv(io.BytesIO(data), dtype=kind, **options) for kind in (None, object))
    frame = frame.assign(**{name: digits[name].astype(float) for name in frame.select_dtypes(float)})
    unguarded = {f"'{name}": name for name in NAMES}
    text = frame.select_dtypes(exclude=["number", "bool"])
    frame = frame.assign(**{name: text[name].map(lambda cell: unguarded.get(cell, cell)) for name in text})
    return frame.rename(columns=unguarded, index=unguarded)


def pairs(frame, column="rho"):
    return dict(zip(zip(frame["source"], frame["target"], strict=True), frame[column], strict=True))


def section_of(report, name):
    """Its markup, without the data of its pictures."""
    return re.sub("<script.*?</script>", "", report.partition(f'<section id="{name}"')[2].partition("</section>")[0])


def files_in(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir() if not path.name.startswith("new_results")}


def assert_same_results(one, other, but=()):
    """The workbook and the analysis carry the time of their making, and settings.json their checksums."""
    assert one.keys() == other.keys()
    for name in one.keys() - {"tables.xlsx", "analysis.dcent", "settings.json", *but}:
        assert one[name] == other[name], name
