"""The controls of the preparation step."""

from typing import Any

import pandas as pd
import streamlit as st

from dcent.study import Study
from dcent.study.detection import undetected
from dcent.study.prepare.feature_list import split_list
from dcent.study.prepare.steps import Preparation, Range, levels
from dcent.study.prepare.transforms import TRANSFORMS

_MOST_LEVELS = 12


def preparation_controls(study: Study, now: Preparation, key: str) -> dict[str, Any]:
    """The fields of a Preparation, as the visitor has set them."""
    transform = st.selectbox(
        "Transform",
        list(TRANSFORMS),
        index=list(TRANSFORMS).index(now.transform),
        format_func=lambda name: TRANSFORMS[name].label,
        key=f"{key}_transform",
        help="The model works best on values that are roughly bell-shaped. Counts and intensities seldom are.",
    )
    st.caption(TRANSFORMS[transform].description)
    with st.expander("Choose features", expanded=True):
        features = _feature_filters(study, now, key)
    with st.expander("Choose samples"):
        samples = _sample_filters(study, now, key)
    return {"transform": transform, **features, **samples}


def _optional_number(label: str, value: float | None, key: str, **options: Any) -> Any:
    # By way of the widget's state, since a box that has a default cannot be emptied.
    st.session_state.setdefault(key, value)
    return st.number_input(label, value=None, key=key, **options)


def _percent(label: str, share: float, key: str, hint: str) -> float:
    return st.number_input(label, 0, 100, round(100 * share), step=5, key=key, help=hint) / 100


def _feature_filters(study: Study, now: Preparation, key: str) -> dict[str, Any]:
    left, right = st.columns(2)
    with left:
        hint = "Keep features that are missing in at most this share of the samples."
        max_missing = _percent("Missing in at most (% of samples)", now.max_missing, f"{key}_missing", hint)
    with right:
        hint = "Keep features that are measured and not zero in at least this share of the samples."
        prevalence = _percent("Detected in at least (% of samples)", now.min_prevalence, f"{key}_prevalence", hint)
    most_variable = _optional_number(
        "Keep the most variable",
        now.most_variable,
        f"{key}_variable",
        min_value=2,
        step=50,
        placeholder="All features",
        help="Keep this many features: those that vary most after the transform.",
    )
    drop_undetected = now.drop_undetected
    if below := undetected(study):
        hint = "Most of their values lie below their limit of detection, so they read their plate's background."
        label = f"Leave out {len(below):,} undetected assay{'s' * (len(below) > 1)}"
        drop_undetected = st.checkbox(label, drop_undetected, key=f"{key}_undetected", help=hint)
    pasted = st.text_area(
        "Keep only these",
        "\n".join(now.features),
        key=f"{key}_list",
        height=70,
        placeholder="Paste names: IL6, TNF, P05231",
        help="Names, gene symbols or accessions, one a line or separated by commas. Click outside the box to apply.",
    )
    return {
        "max_missing": max_missing,
        "min_prevalence": prevalence,
        "drop_undetected": drop_undetected,
        "most_variable": most_variable,
        "features": split_list(pasted),
    }


def _sample_filters(study: Study, now: Preparation, key: str) -> dict[str, Any]:
    hint = "Keep subjects with at least this many samples. Subjects with one still inform the level network."
    chosen: dict[str, Any] = {
        "min_visits": st.number_input(
            "Least visits a subject", 1, value=now.min_visits, key=f"{key}_visits", help=hint
        ),
        "time_range": _range("time", study.table["time"], now.time_range, f"{key}_time"),
    }
    # A column that is chosen but not yet narrowed is no part of the preparation, so the widget remembers it.
    st.session_state.setdefault(f"{key}_subset", now.subset_by)
    column = st.selectbox(
        "Keep a subset by",
        list(study.sample_info.columns),
        index=None,
        key=f"{key}_subset",
        placeholder="All subjects",
        help="Fit one group alone, such as the treated subjects or those over 60.",
    )
    kept, ends = ((), None) if column is None else _subset(study, column, now, f"{key}_subset_{column}")
    return {**chosen, "subset_by": column if kept or ends else None, "subset_levels": kept, "subset_range": ends}


def _subset(study: Study, column: str, now: Preparation, key: str) -> tuple[tuple[str, ...], Range | None]:
    values, same = study.sample_info[column], now.subset_by == column
    if pd.api.types.is_numeric_dtype(values) and values.nunique() > _MOST_LEVELS:
        return (), _range("value", values, now.subset_range if same else None, key)
    kept = st.multiselect(
        "Values to keep",
        levels(study, column),
        default=now.subset_levels if same else (),
        key=key,
        placeholder="All",
        help="Samples with any other value, or with none, are left out.",
    )
    return tuple(kept), None


def _range(noun: str, values: pd.Series, now: Range | None, key: str) -> Range | None:
    ends = []
    sides = zip(st.columns(2), ("From", "To"), now or (None, None), (values.min(), values.max()), strict=True)
    for column, side, value, extreme in sides:
        with column:
            options = {"step": 1.0, "format": "%g", "placeholder": f"{extreme:.6g}"}
            hint = f"Keep the samples {'from' if side == 'From' else 'up to'} this {noun}, inclusive."
            ends.append(_optional_number(f"{side} {noun}", value, f"{key}_{side}", help=hint, **options))
    return None if ends == [None, None] else (ends[0], ends[1])
