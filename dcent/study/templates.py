"""Small files in each shape, for users to fill with their own data. Their values are made up."""

from dataclasses import dataclass, field
from functools import cache

import numpy as np
import pandas as pd

_FEATURES = ["Protein_A", "Protein_B", "Protein_C"]


@dataclass(frozen=True)
class Template:
    """A file to download."""

    name: str
    title: str
    description: str
    data: bytes = field(repr=False)


@cache
def templates() -> tuple[Template, ...]:
    """The same made-up study as a wide table, a long table, and features in rows with their sample sheet."""
    sheet = pd.DataFrame(
        {
            "sample": [f"S{number}" for number in range(1, 10)],
            "subject": np.repeat(["P01", "P02", "P03"], 3),
            "week": [0, 6, 12] * 3,
            "age": np.repeat([54, 61, 47], 3),
            "sex": np.repeat(["female", "male", "female"], 3),
        }
    )
    values = pd.DataFrame(np.random.default_rng(0).normal(6, 1, (9, 3)).round(2), columns=_FEATURES)
    wide = pd.concat([sheet.drop(columns="sample"), values], axis=1)
    long = wide.melt(list(sheet.columns[1:]), var_name="feature").sort_values(["subject", "week"], kind="stable")
    in_rows = values.set_axis(sheet["sample"]).T.rename_axis("feature").reset_index()
    files = (
        ("one_row_a_sample", wide, "Subject, time and any covariates, then a column for each feature."),
        ("one_row_a_measurement", long, "Subject, time, any covariates, the feature's name and its value."),
        ("one_row_a_feature", in_rows, "A column for each sample. It goes with the sample sheet."),
        ("sample_sheet", sheet, "Each sample's id, subject, time and any covariates."),
    )
    return tuple(
        Template(
            f"{name}.csv",
            name.replace("_", " ").capitalize(),
            f"{description} The values are made up.",
            table.to_csv(index=False).encode(),
        )
        for name, table, description in files
    )
