"""The one reader: a measurement file, and perhaps a sample sheet, to a Study."""

import io
from collections.abc import Sequence
from typing import Any

import pandas as pd

from dcent.errors import InputError
from dcent.study.options import ReadOptions
from dcent.study.preview import Preview
from dcent.study.source import Source, TextStream, source_name
from dcent.study.study import Study


def read_study(
    source: Source | pd.DataFrame,
    samples: Source | pd.DataFrame | None = None,
    subject: str | None = None,
    time: str | None = None,
    covariates: Sequence[str] = (),
    **options: Any,
) -> Study:
    """Read a table with one row a sample."""
    given = ReadOptions.from_keywords(options).given()
    given |= {key: value for key, value in {"subject": subject, "time": time}.items() if value}
    subject, time, name = subject or "subject", time or "time", None
    if samples is not None:
        raise InputError("Sample sheets cannot be read yet. Put the subject and time in the table.")
    if isinstance(source, pd.DataFrame):
        frame = source.reset_index(drop=True)
    else:
        name = source_name(source)
        frame = pd.read_csv(io.BytesIO(b"".join(TextStream(source))), sep=None, engine="python", dtype={subject: str})
    if subject not in frame or time not in frame:
        raise InputError("The table has no subject or no time column. Name them with the options subject and time.")
    keys = pd.DataFrame({"subject": frame[subject].astype(str), "time": frame[time].astype(float)})
    rest = frame.drop(columns=[subject, time])
    described = {*covariates, *rest.select_dtypes(exclude="number"), "age", "BMI", "trt"}
    info = rest[[column for column in rest if column in described]]
    values = rest.drop(columns=info.columns).astype(float)
    study = Study(
        pd.concat([keys, values], axis=1),
        list(values.columns),
        sample_info=info,
        annotation=pd.DataFrame(index=values.columns),
        record={"source": name, "samples": None, "read": given},
    )
    return study.with_covariates(covariates)


def preview_study(*files: Any, **keywords: Any) -> Preview:
    """Read as `read_study` does, with the same arguments, and tell how. Bad input is reported, never raised."""
    try:
        return Preview(study=read_study(*files, **keywords))
    except InputError as error:
        return Preview(error=str(error))
