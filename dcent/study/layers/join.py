"""Several studies of the same subjects, each read and prepared in its own way, as one."""

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from itertools import combinations

import pandas as pd

from dcent.errors import InputError, listing
from dcent.notices import Notice, Weight
from dcent.study.cells.table import unique_names
from dcent.study.detection import SHARE, share_below_detection
from dcent.study.layers.columns import join_columns
from dcent.study.layers.samples import match_samples
from dcent.study.names.identity import identify
from dcent.study.study import LAYER, Study

LABEL = "layer_label"


def join_layers(layers: Mapping[str, Study]) -> Study:
    """One study of several layers, such as {"proteins": proteins, "cells": cells}. Prepare each layer first.

    Samples are matched by subject and time, and all are kept. A name that is in several layers gets the layer's after
    it, as in "IL6 (plasma)". So does a column of `sample_info` on which the layers disagree, such as a plate.
    """
    _check(layers)
    if len(layers) == 1:
        return next(iter(layers.values()))
    samples = match_samples(layers)
    names = _apart({layer: study.features for layer, study in layers.items()})
    features = [name for own in names.values() for name in own]
    columns = join_columns(layers, samples, {"subject", "time", *features})
    values = [
        study.table[study.features].set_axis(names[layer], axis=1).set_axis(samples.rows[layer])
        for layer, study in layers.items()
    ]
    parts = [samples.keys, columns.info[list(columns.covariates)], *(one.reindex(samples.keys.index) for one in values)]
    notices = [one.reworded(f"{layer}: {one}") for layer, study in layers.items() for one in study.notices]
    sources = [study.record.get("source") for study in layers.values()]
    joined = Study(
        pd.concat(parts, axis=1),
        features,
        columns.covariates,
        columns.info,
        pd.concat([_annotation(layer, study, names[layer]) for layer, study in layers.items()]).rename_axis("feature"),
        samples.time_label,
        any(study.simulated for study in layers.values()),
        (*notices, *samples.notices, *columns.notices, *_notices(layers)),
        {
            "source": listing(sources, 3) if all(sources) else None,
            "layers": {
                layer: {
                    **study.record,
                    "covariates": list(study.covariates),
                    "columns": columns.of_layer[layer],
                    "foreign": columns.foreign[layer],
                }
                for layer, study in layers.items()
            },
        },
    )
    labels = _apart({layer: list(study.labels.values()) for layer, study in layers.items()})
    wanted = [label for own in labels.values() for label in own]
    if wanted == list(joined.labels.values()):
        return joined
    annotation = joined.annotation.assign(**{LABEL: wanted})
    return replace(joined, annotation=annotation, record={**joined.record, "label": LABEL})


def _check(layers: Mapping[str, Study]) -> None:
    if not isinstance(layers, Mapping) or not layers or not all(isinstance(one, Study) for one in layers.values()):
        raise InputError(
            'join_layers takes studies by name, such as {"proteins": proteins, "cells": cells}. '
            "Pass each table or file through dcent.read_study first."
        )
    if not all(isinstance(name, str) and name.strip() for name in layers):
        raise InputError("Each layer needs a name in text, such as proteins.")
    if len(layers) > 1 and (joined := [name for name, study in layers.items() if len(study.layers)]):
        raise InputError(f"{listing(joined)} has layers already. Join all the layers at once.")


def _apart(names: Mapping[str, list[str]]) -> dict[str, list[str]]:
    """Each layer's names, with the layer's own after those that another layer has too."""
    uses = Counter(name for own in names.values() for name in own)
    wanted = [name if uses[name] == 1 else f"{name} ({layer})" for layer, own in names.items() for name in own]
    distinct = iter(unique_names(wanted))
    return {layer: [next(distinct) for _ in own] for layer, own in names.items()}


def _annotation(layer: str, study: Study, names: list[str]) -> pd.DataFrame:
    annotation = study.annotation.reindex(study.features).rename(columns={LAYER: f"{LAYER} (annotation)"})
    # The layers' limits are in units of their own, so the shares below them are what the joined study goes by.
    if (below := share_below_detection(study)).notna().any():
        annotation[SHARE] = below
    if renamed := [old for old, new in zip(study.features, names, strict=True) if old != new]:
        # A new name says less of the gene than the old one did.
        genes = [";".join(sorted(one.genes)) for one in identify(renamed, annotation, {})]
        symbols = pd.Series([gene or name for gene, name in zip(genes, renamed, strict=True)], renamed, object)
        given = annotation.reindex(columns=["symbol"])["symbol"].astype(object)
        annotation["symbol"] = given.where(given.notna(), symbols)
    annotation.insert(0, LAYER, layer)
    return annotation.dropna(axis=1, how="all").set_axis(names)


def _notices(layers: Mapping[str, Study]) -> Iterator[Notice]:
    for (a, first), (b, second) in combinations(layers.items(), 2):
        if both := sorted(set(first.features) & set(second.features)):
            text = f"Names that are in both {a} and {b} stay two features, each with its layer's name: {listing(both)}."
            yield Notice(text, "layers")
    if 0 < len(simulated := [name for name, study in layers.items() if study.simulated]) < len(layers):
        text = f"The values of {listing(simulated)} are simulated, so the whole study is marked as simulated."
        yield Notice(text, "layers", Weight.CAUTION)
