"""The samples of several layers, matched by subject and time."""

from collections.abc import Iterator, Mapping
from itertools import combinations
from typing import NamedTuple

import numpy as np
import pandas as pd

from dcent.errors import InputError, agree, listing
from dcent.notices import NAMES_FOLLOW, Notice, Weight
from dcent.study.cells.spelling import number_text
from dcent.study.layers.times import common_times
from dcent.study.study import Study


class Matched(NamedTuple):
    """`keys` has the subject and time of every sample, and `rows` the place there of each layer's samples."""

    keys: pd.DataFrame
    rows: dict[str, np.ndarray]
    time_label: str
    notices: list[Notice]


def match_samples(layers: Mapping[str, Study]) -> Matched:
    subjects = {layer: list(study.table["subject"].unique()) for layer, study in layers.items()}
    _require_shared_subjects(subjects)
    times, time_label, notices = common_times(layers)
    own = {layer: study.table[["subject"]].assign(time=times[layer]) for layer, study in layers.items()}
    keys = pd.concat(own.values()).drop_duplicates()
    keys = keys.iloc[np.lexsort([keys["time"], pd.factorize(keys["subject"])[0]])].reset_index(drop=True)
    index = pd.MultiIndex.from_frame(keys)
    rows = {layer: index.get_indexer(pd.MultiIndex.from_frame(one)) for layer, one in own.items()}
    return Matched(keys, rows, time_label, [*notices, *_of_subjects(subjects), *_of_pairs(keys, rows)])


def _require_shared_subjects(subjects: Mapping[str, list[str]]) -> None:
    """Every layer must be tied to the first by shared subjects, if only through another layer."""
    tied, *rest = subjects
    known, names = set(subjects[tied]), [tied]
    while found := [layer for layer in rest if layer not in names and not known.isdisjoint(subjects[layer])]:
        names += found
        known.update(*(subjects[layer] for layer in found))
    if loose := [layer for layer in rest if layer not in names]:
        examples = " ".join(f"In {layer} they are like {listing(ids[:3])}." for layer, ids in subjects.items())
        raise InputError(
            f"No subject of {listing(loose)} is in {listing(names)}: the ids do not match. {examples} "
            "Spell the ids alike in every layer, and check which column is the subject."
        )


def _of_subjects(subjects: Mapping[str, list[str]]) -> Iterator[Notice]:
    everyone = list(dict.fromkeys(one for ids in subjects.values() for one in ids))
    for layer, ids in subjects.items():
        present = set(ids)
        if lacking := [one for one in everyone if one not in present]:
            have = agree(len(lacking), "has")
            text = f"{len(lacking):,} of {len(everyone):,} subjects {have} no {layer}. Their other layers were kept."
            yield Notice(f"{text}{NAMES_FOLLOW}{listing(lacking)}.", "layers")
    for (a, first), (b, second) in combinations(subjects.items(), 2):
        only_a, only_b = sorted(set(first) - set(second)), sorted(set(second) - set(first))
        shared = len(first) - len(only_a)
        if min(len(only_a), len(only_b)) > shared:
            text = (
                f"{a} and {b} share only {shared:,} of their {len(first):,} and {len(second):,} subjects. Check that "
                f"the ids are spelled alike.{NAMES_FOLLOW}{listing(only_a, 3)} in {a}; {listing(only_b, 3)} in {b}."
            )
            yield Notice(text, "layer-ids", Weight.WARNING, findings=["study"])


def _of_pairs(keys: pd.DataFrame, rows: Mapping[str, np.ndarray]) -> Iterator[Notice]:
    for (a, first), (b, second) in combinations(rows.items(), 2):
        shared = len(np.intersect1d(first, second))
        text = f"{a} and {b} share {shared:,} of their {len(first):,} and {len(second):,} samples."
        if 2 * shared >= min(len(first), len(second)):
            yield Notice(text, "layers")
            continue
        when = (
            listing(map(number_text, np.unique(keys["time"].to_numpy()[own].round(4))), 6) for own in (first, second)
        )
        text += (
            " Links between them rest on little, those within a visit most of all. Check that both count time in one "
            "unit and from one start: the first has {}, and the second {}.".format(*when)
        )
        yield Notice(text, "layer-overlap", Weight.WARNING, findings=["study", "edges"])
