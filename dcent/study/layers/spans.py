"""Which layers some features span, and who has which layer when."""

from collections import Counter
from collections.abc import Iterable, Mapping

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
    counts = Counter(study.layers.reindex(list(features)))
    return counts_by_layer({name: counts[name] for name in layer_names(study)})


def counts_by_layer(counts: Mapping[str, int]) -> str:
    """
    >>> counts_by_layer({"cells": 1, "plasma": 4, "proteins": 12, "genes": 0})
    '12 proteins, 4 in plasma and 1 in cells'
    """
    # A layer's name is the user's, and has no known singular.
    parts = [
        f"{count:,} {name}" if count > 1 and name.endswith("s") else f"{count:,} in {name}"
        for name, count in sorted(counts.items(), key=lambda item: -item[1])
        if count
    ]
    return series(parts) if parts else ""


def layer_coverage(study: Study) -> pd.DataFrame:
    """Row for row with the study's table, and indexed by subject and time: whether each layer was measured."""
    measured = {
        name: study.table[study.layers.index[study.layers == name]].notna().any(axis=1).to_numpy()
        for name in layer_names(study)
    }
    return pd.DataFrame(measured, pd.MultiIndex.from_frame(study.table[["subject", "time"]]))
