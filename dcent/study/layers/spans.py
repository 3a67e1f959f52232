"""Which layers some features span, and who has which layer when."""

from collections.abc import Iterable

import pandas as pd

from dcent.errors import series
from dcent.study.study import Study


def layer_names(study: Study) -> list[str]:
    """In the order in which they were joined; none for a study of one layer."""
    return list(study.layers.unique())


def layers_of(study: Study, features: Iterable[str]) -> tuple[str, ...]:
    """Each of these features' layer; none for a study of one layer."""
    return tuple(study.layers[list(features)]) if len(study.layers) else ()


def layers_spanned(study: Study, features: Iterable[str]) -> str:
    """Such as "12 proteins and 3 cells", the largest share first. It is empty for a study of one layer."""
    if study.layers.empty:
        return ""
    counts = study.layers.reindex(list(features)).value_counts().reindex(layer_names(study)).dropna()
    # A layer's name is the user's, and has no known singular.
    parts = [
        f"{count:,.0f} {name}" if count > 1 and name.endswith("s") else f"{count:,.0f} in {name}"
        for name, count in counts.sort_values(ascending=False, kind="stable").items()
    ]
    return series(parts) if parts else ""


def layer_coverage(study: Study) -> pd.DataFrame:
    """Row for row with the study's table, and indexed by subject and time: whether each layer was measured."""
    measured = {
        name: study.table[study.layers.index[study.layers == name]].notna().any(axis=1).to_numpy()
        for name in layer_names(study)
    }
    return pd.DataFrame(measured, pd.MultiIndex.from_frame(study.table[["subject", "time"]]))
